#include "formats/write/output.hpp"

#include "formats/bumps.hpp"
#include "formats/read/function_file.hpp"
#include "formats/read/grid_file.hpp"
#include "formats/support.hpp"
#include "formats/write/planning.hpp"

namespace greenleaf::internal::formats {
namespace {

const Geometry cuboid(3, {{-1, 0, 2}, {1, 3, 3}});
const Bump bump{{0.3, 1, 2.2}, 2, 1};

OutputRequest request_for(std::filesystem::path file, std::vector<std::int64_t> points = {},
                          std::vector<double> lower = {}, std::vector<double> upper = {},
                          std::optional<Slice> slice = {}) {
    return {std::move(file), std::move(points), std::move(lower), std::move(upper), slice, ""};
}

TEST_CASE("an output's grid includes both ends, but not the upper end of a whole period") {
    const Geometry geometry(2, {{0, 0, 0}, {1, 2, 0}}, {Boundary::free, Boundary::periodic});
    CHECK(plan_output(request_for("a.npy", {5, 4}), geometry, {}).grid.step == Vector{0.25, 0.5, 0});
    CHECK(plan_output(request_for("a.npy", {5}, {0, 1}), geometry, {}).grid.step == Vector{0.25, 0.25, 0});
    const UniformGrid line = plan_output(request_for("a.csv", {5}, {0, 1}, {1, 1}), geometry, {}).grid;
    CHECK(line.counts == Counts{5, 1, 1});
    CHECK(line.first == Vector{0, 1, 0});
}

TEST_CASE("an array holds the values at its points, with x as the first index and components as the last") {
    const ScratchFolder folder;
    const std::vector<Field> field{field_of_bumps(cuboid, {bump})};
    Context context;
    const auto array = [&](const OutputRequest& request, std::span<const Field> components) {
        write_output(request, components, {}, context);
        return parse_npy(contents_of(request.file), "a.npy");
    };
    const FunctionFile whole = array(request_for(folder / "a.npy", {3, 4, 5}), field);
    REQUIRE(*whole.layout.counts == Counts{3, 4, 5});
    auto value = whole.values.begin();
    for (const double x : {-1, 0, 1}) {
        for (const double y : {0, 1, 2, 3}) {
            for (const double z : {2.0, 2.25, 2.5, 2.75, 3.0})
                CHECK(std::abs(*value++ - value_of(bump, {x, y, z})) < 1e-6);
        }
    }
    const std::vector<Field> vector{field_of_bumps(cuboid, {{bump.at, 2, -1}}), field[0], field[0]};
    const FunctionFile plane = array(request_for(folder / "a.npy", {3, 5}, {}, {}, Slice{1, 1.0}), vector);
    REQUIRE(*plane.layout.counts == Counts{3, 5, 3});
    CHECK(std::abs(plane.values[(1 * 5 + 2) * 3] + value_of(bump, {0, 1, 2.5})) < 1e-6);
    CHECK(std::abs(plane.values[(2 * 5 + 1) * 3 + 1] - value_of(bump, {1, 1, 2.25})) < 1e-6);
}

TEST_CASE("a cube written from a cube has its grid and atoms") {
    const ScratchFolder folder;
    const GridHeader source{{{4, 3, 2}, {-0.75, 0.5, 2.25}, {0.5, 1, 0.5}}, {{6, 4, {0, 1, 2}}}};
    Context context;
    write_output(request_for(folder / "a.cube"), std::vector{field_of_bumps(cuboid, {bump})},
                 {{source.grid.counts, source.grid, source.atoms}}, context);
    const FunctionFile read = read_function_file(folder / "a.cube", {}, context);
    CHECK(read.layout.grid->first == source.grid.first);
    CHECK(read.layout.atoms.at(0).at == source.atoms[0].at);
    CHECK(read.geometry->box().lower == cuboid.box().lower);
    CHECK(read.geometry->box().upper == cuboid.box().upper);
    REQUIRE(read.values.size() == n_points(source.grid.counts));
    CHECK(std::abs(read.values[(2 * 3 + 1) * 2] - value_of(bump, {0.25, 1.5, 2.25})) < 1e-6);
}

TEST_CASE("a table holds the probes unless it asks for a grid") {
    const OutputDefaults defaults{{}, {{0, 1, 2}}};
    CHECK(plan_output(request_for("a.csv"), cuboid, defaults).at_probes);
    CHECK(!plan_output(request_for("a.csv", {3}), cuboid, defaults).at_probes);
    CHECK(!plan_output(request_for("a.csv"), cuboid, {}).at_probes);
}

TEST_CASE("an output that cannot be met is refused by its key, and no file is touched") {
    const ScratchFolder folder;
    const auto refused = [&](OutputRequest request, const std::string& words, const Geometry& geometry = cuboid) {
        request.file = folder / request.file.string();
        const std::vector requests{request_for(folder / "first.npy"), request};
        check_refused([&] { check_outputs(requests, geometry, {}, std::vector{folder / "input.cube"}); },
                      "outputs[1]." + words);
    };
    const Geometry plane(2, cuboid.box());
    for (const char* name : {"a.txt", "a", "absent/a.npy", "./first.npy", "./input.cube"})
        refused(request_for(name), "file: ");
    refused(request_for("a.cube"), "file: ", plane);
    refused(request_for("a.npy", {100000}), "points: a grid of 100000 x 100000 x 100000 has too many");
    refused(request_for("a.csv", {300}), "points: a grid of 300 x 300 x 300 has too many rows");
    refused(request_for("a.png", {9000}), "points: found 9000");
    refused(request_for("a.npy", {3, 3}), "points: found 2 counts");
    refused(request_for("a.npy", {3, -3, 3}), "points: found -3");
    refused(request_for("a.npy", {3, 1, 3}), "points: one point cannot span y");
    refused(request_for("a.glf", {3}), "points: a .glf");
    refused(request_for("a.npy", {}, {0, 0}), "lower: found 2");
    refused(request_for("a.npy", {}, {0, 0, 0}), "lower: (0, 0, 0) lies outside");
    refused(request_for("a.npy", {}, {0, 2, 2}, {1, 1, 3}), "upper: is 1 along y");
    refused(request_for("a.svg", {}, {0, 2, 2}, {0, 2, 2}), "upper: equals lower");
    refused(request_for("a.svg", {}, {}, {}, Slice{2, 0.5}), "slice: z = 0.5 misses");
    refused(request_for("a.svg", {}, {}, {}, Slice{0, 0.5}), "slice: is for 3D", plane);
    refused({"a.npy", {}, {}, {}, {}, "A title"}, "title: ");
    CHECK(folder.n_entries() == 0);
}

TEST_CASE("a write that is stopped leaves the earlier file") {
    const ScratchFolder folder;
    const std::vector field{field_of_bumps(cuboid, {bump}, 1e-3)};
    std::stop_source stop;
    stop.request_stop();
    Context context({.stop = stop.get_token()});
    for (const char* name : {"a.cube", "a.glf", "a.png"}) {
        write_file(folder / name, "earlier");
        CHECK_THROWS_AS(write_output(request_for(folder / name), field, {}, context), Cancelled);
        CHECK(contents_of(folder / name) == "earlier");
    }
    CHECK(folder.n_entries() == 3);
}

}  // namespace
}  // namespace greenleaf::internal::formats
