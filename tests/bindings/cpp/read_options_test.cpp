#include <doctest/doctest.h>

#include "greenleaf/greenleaf.hpp"

namespace greenleaf {
namespace {

TEST_CASE("a file is read with what it leaves open, and refused if it contradicts that") {
    const char* atoms = GREENLEAF_SOURCE_DIR "/tests/fuzz/seeds/molecule/water.xyz";
    CHECK(Molecule::read(atoms, {.charge = 1, .nuclear_charges = {.by_element = {{"O", 6}}}}).n_electrons() == 7);
    CHECK(Molecule::read(atoms, {.max_threads = 1}).n_electrons() == 10);
    const char* lithium = GREENLEAF_SOURCE_DIR "/tests/fuzz/seeds/molecule/open_shell.fchk";
    CHECK(Molecule::read(lithium, {.charge = 0, .density = "scf"}).n_electrons() == 3);
    CHECK_THROWS_AS(Source<3>::file(lithium, {.charge = 2}), InputError);
    CHECK_THROWS_AS(Source<3>::file(lithium, {.density = "mp2"}), InputError);
}

}  // namespace
}  // namespace greenleaf
