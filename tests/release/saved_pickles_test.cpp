// The files saved/*.snapshot hold what release 0.2.0 puts into a pickle, and the numbers here are those of the
// functions that were saved.

#include <doctest/doctest.h>

#include <cmath>
#include <string>
#include <vector>

#include "facade/snapshots.hpp"
#include "formats/support.hpp"

namespace greenleaf::internal::facade {
namespace {

std::string old_pickle(const std::string& name) {
    return contents_of(GREENLEAF_SOURCE_DIR "/tests/release/saved/" + name + ".snapshot");
}

double sum_of_local_errors(const Field& field) {
    double sum = 0;
    for (const Family* family : families_of(*field.root)) {
        for (const double error : family->errors) sum += error;
    }
    return sum;
}

TEST_CASE("an old pickle in a cell opens with its cell, values, warnings and errors") {
    const Field field = restore_field(old_pickle("plane_cell"), Execution{});
    CHECK(field.space->geometry.cell().origin == Vector{0.25, -1, 0});
    CHECK(field.space->geometry.cell().vectors[1] == Vector{0.7, 1.5, 0});
    CHECK(field.warnings == std::vector<std::string>{"first warning", "second warning"});
    CHECK(n_leaves(field) == 10);
    CHECK(std::abs(norm(field) - 0.41777323280594658) < 1e-14);
    CHECK(field.accounting->size == 0.96883258120983795);
    CHECK(field.accounting->ledger["source"] == 0.0011920710667279572);
    CHECK(std::abs(sum_of_local_errors(field) - 0.39429030640480389) < 1e-14);
}

TEST_CASE("an old pickle between unlike walls opens with its space and ledger, and is refused if damaged") {
    const Field field = restore_field(old_pickle("volume_walls"), Execution{});
    for (const SpacePtr& space : {field.space, restore_space(old_pickle("space_walls"))}) {
        CHECK(space->geometry.walls(0) == Ends(Boundary::neumann, Boundary::dirichlet));
        CHECK(space->geometry.walls(1) == Boundary::periodic);
        CHECK(space->accuracy.norm == Norm::max);
        CHECK(space->accuracy.order == 7);
        CHECK(space->accuracy.max_memory_gb == 0.5);
    }
    CHECK(std::abs(integral(field) - 0.19585691670819638) < 1e-14);
    CHECK(field.accounting->ledger["pruning"] == 0.00084780713572771998);
    CHECK(field.accounting->ledger["rounding"] == 8.8341937667089445e-16);
    CHECK(std::abs(sum_of_local_errors(field) - 0.55998176607706596) < 1e-14);
    check_refused([] { restore_field(old_pickle("volume_walls").substr(0, 999), Execution{}); }, "damaged");
}

}  // namespace
}  // namespace greenleaf::internal::facade
