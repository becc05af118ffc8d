#include <cmath>

#include "formats/read/molecule_file.hpp"
#include "formats/support.hpp"
#include "formats/text.hpp"

namespace greenleaf::internal::formats {
namespace {

std::string sample_file(const std::string& name) {
    return contents_of(GREENLEAF_SOURCE_DIR "/tests/fuzz/seeds/molecule/" + name);
}

MoleculeData molecule_in(const std::string& text) {
    Context context({.max_threads = 1});
    const auto molecule = parse_molecule(decode_text(text, "sample"), "sample", {}, context);
    if (!molecule) throw InputError("sample: no molecule");
    return *molecule;
}

TEST_CASE("a molecule's file with a few bytes changed is read, or refused by its name") {
    for (const char* name : {"cores.molden", "open_shell.fchk", "water.xyz"}) {
        CAPTURE(name);
        check_mutations(sample_file(name), [](const std::string& text) { molecule_in(text); });
    }
}

TEST_CASE("effective cores and ghost atoms have their charges") {
    const MoleculeData molecule = molecule_in(sample_file("cores.molden"));
    REQUIRE(molecule.atoms.size() == 2);
    CHECK(molecule.atoms[0].number == 12);
    CHECK(molecule.atoms[0].charge == 2);
    CHECK(molecule.atoms[1].charge == 0);
    CHECK(std::abs(molecule.atoms[1].at[2] - 20 / 0.529177210903) < 1e-9);
    CHECK(n_electrons(molecule) == 2);
    CHECK(n_functions(molecule.shells) == 10);
}

TEST_CASE("a molecule's file is the same with other line ends, tabs and a byte order mark") {
    for (const char* name : {"cores.molden", "open_shell.fchk", "water.xyz"}) {
        CAPTURE(name);
        const std::string clean = sample_file(name);
        const MoleculeData expected = molecule_in(clean);
        for (const std::string& text :
             {replaced(clean, "\n", "\r\n"), replaced(clean, "\n", " \t\n") + "\n\n", "\xEF\xBB\xBF" + clean}) {
            const MoleculeData found = molecule_in(text);
            CHECK(describe(found) == describe(expected));
            CHECK(found.atoms.back().at == expected.atoms.back().at);
        }
    }
}

TEST_CASE("an fchk file that is cut short at any line is refused with a line") {
    const std::string whole = sample_file("open_shell.fchk");
    CHECK(molecule_in(whole).beta_orbitals.size() == 2);
    Context context({.max_threads = 1});
    for (std::size_t end = whole.find('\n'); end + 1 < whole.size(); end = whole.find('\n', end + 1))
        check_refused([&] { parse_fchk(whole.substr(0, end + 1), "sample", {}, context); }, "sample: line ");
}

}  // namespace
}  // namespace greenleaf::internal::formats
