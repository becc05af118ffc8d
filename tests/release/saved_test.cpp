// The files in saved/ were written by release 0.1.0, and the numbers here are those that it reported for them.

#include <doctest/doctest.h>

#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <string>
#include <vector>

namespace greenleaf {
namespace {

const std::string saved_folder = GREENLEAF_SOURCE_DIR "/tests/release/saved/";

template <int D>
struct Probe {
    Point<D> at;
    std::vector<double> values;  ///< One for each component.
};

template <int D>
struct Reported {
    Domain<D> domain;
    Accuracy accuracy;
    std::size_t n_leaves = 0;  ///< Of all components together, as is the norm.
    double norm = 0;
    std::vector<double> integrals;
    std::vector<Probe<D>> probes;
};

template <int D>
std::vector<Function<D>> components_in(const std::string& file, std::size_t n_components) {
    if (n_components == 1) return {load<D>(file)};
    const VectorField<D> field = load_vector_field<D>(file);
    return {field.begin(), field.end()};
}

template <int D>
void check_space(const Space<D>& space, const Reported<D>& reported) {
    CHECK(space.domain().lower == reported.domain.lower);
    CHECK(space.domain().upper == reported.domain.upper);
    for (int axis = 0; axis < D; ++axis) CHECK(space.domain().boundary[axis] == reported.domain.boundary[axis]);
    CHECK(space.accuracy().tolerance == reported.accuracy.tolerance);
    CHECK(space.accuracy().absolute_tolerance == reported.accuracy.absolute_tolerance);
    CHECK(space.accuracy().norm == reported.accuracy.norm);
    CHECK(space.accuracy().order == reported.accuracy.order);
}

template <int D>
void check_saved(const std::string& name, const Reported<D>& reported) {
    CAPTURE(name);
    const double rounding = 1e-13 * reported.norm;
    const auto components = components_in<D>(saved_folder + name, reported.integrals.size());
    std::size_t n_leaves = 0;
    double whole_norm = 0;
    for (std::size_t c = 0; c < components.size(); ++c) {
        const Function<D>& function = components[c];
        check_space(function.space(), reported);
        CHECK(std::abs(integral(function) - reported.integrals[c]) <= rounding);
        for (const Probe<D>& probe : reported.probes) CHECK(std::abs(function(probe.at) - probe.values[c]) <= rounding);
        n_leaves += function.n_leaves();
        whole_norm = std::hypot(whole_norm, norm(function));
    }
    CHECK(n_leaves == reported.n_leaves);
    CHECK(std::abs(whole_norm - reported.norm) <= rounding);
}

TEST_CASE("the functions that the release saved open with its spaces, leaves and values") {
    using enum Boundary;
    check_saved<1>("line_max.glf", {.domain = {{0}, {2}, {dirichlet}},
                                    .accuracy = {.tolerance = 1e-09, .norm = Norm::max, .order = 18},
                                    .n_leaves = 7,
                                    .norm = 0.04637705730992414,
                                    .integrals = {0.05686912898303515},
                                    .probes = {{{0.26}, {0.021181008920020655}},
                                               {{1.04}, {0.04211135501561724}},
                                               {{1.88}, {0.005263919377663925}}}});
    check_saved<1>(
        "line_h1.glf",
        {.domain = {{-1}, {3}, {neumann}},
         .accuracy = {.tolerance = 1e-06, .absolute_tolerance = 1e-10, .norm = Norm::h1, .order = 7},
         .n_leaves = 34,
         .norm = 0.39258171713305773,
         .integrals = {-0.019629284349184824},
         .probes = {
             {{-0.48}, {-0.32257234129018686}}, {{1.08}, {-0.008545139477208408}}, {{2.76}, {0.01309142197437196}}}});
    check_saved<2>("plane_walls.glf", {.domain = {{0, -1}, {4, 0}, {periodic, neumann}},
                                       .accuracy = {.tolerance = 0.0001, .norm = Norm::l2, .order = 6},
                                       .n_leaves = 19,
                                       .norm = 0.05329154456870594,
                                       .integrals = {0.07827531800881332},
                                       .probes = {{{0.52, -0.29}, {0.013334263435351488}},
                                                  {{2.08, -0.71}, {0.023994375968871495}},
                                                  {{3.76, -0.42}, {0.0036707072897694433}}}});
    check_saved<2>("plane_vector.glf", {.domain = {{0, 0}, {1, 2}, {free, dirichlet}},
                                        .accuracy = {.tolerance = 0.001, .norm = Norm::max, .order = 5},
                                        .n_leaves = 202,
                                        .norm = 1.0467725739895413,
                                        .integrals = {0.6335558310123403, 0.45822271333514525},
                                        .probes = {{{0.13, 1.42}, {0.6731057721441301, 0.18635551926791527}},
                                                   {{0.52, 0.58}, {0.9343390692522031, 0.3621889123373457}},
                                                   {{0.94, 1.16}, {-0.9391018745187938, 0.007856573410634166}}}});
    check_saved<3>("volume_free.glf", {.domain = {{-3, -3, -2}, {3, 3, 2}, {free, free, free}},
                                       .accuracy = {.tolerance = 0.01, .norm = Norm::l2, .order = 5},
                                       .n_leaves = 32,
                                       .norm = 5.659221169965351,
                                       .integrals = {62.141257008953744},
                                       .probes = {{{-2.22, 1.26, -0.52}, {0.3191131183845992}},
                                                  {{0.12, -1.26, 1.32}, {0.6642167094811795}},
                                                  {{2.64, 0.48, -1.56}, {0.33831809796945145}}}});
    check_saved<3>("volume_vector.glf",
                   {.domain = {{0, 0, 0}, {2, 1, 1}, {periodic, dirichlet, neumann}},
                    .accuracy = {.tolerance = 0.01, .norm = Norm::l2, .order = 4},
                    .n_leaves = 20,
                    .norm = 3.151114207535112,
                    .integrals = {-9.813077866773596e-17, 1.0374654450389733, 3.683871510531834},
                    .probes = {{{0.26, 0.71, 0.37}, {0.48518121613830806, 0.7093346429246792, 1.1016735460473956}},
                               {{1.04, 0.29, 0.83}, {-0.2874292755277264, 0.6608444551940766, 2.37689727893981}},
                               {{1.88, 0.58, 0.11}, {0.541499930930088, 0.19036609641788116, 1.234987821320842}}}});
    check_saved<1>("line_warned.glf", {.domain = {{0}, {1}, {free}},
                                       .accuracy = {.tolerance = 1e-06, .norm = Norm::l2, .order = 13},
                                       .n_leaves = 4,
                                       .norm = 0.40239407835742497,
                                       .integrals = {0.2260863317728574},
                                       .probes = {{{0.13}, {0.02905353490113129}},
                                                  {{0.52}, {0.4259891051445809}},
                                                  {{0.94}, {-0.005177572743594033}}}});
}

TEST_CASE("a function that the release saved keeps its warning and its depth limit") {
    CHECK(load<1>(saved_folder + "line_warned.glf").warnings().at(0).starts_with("rough.npy: the grid is too coarse"));
    CHECK(load<1>(saved_folder + "line_h1.glf").space().accuracy().max_depth == 20);
}

}  // namespace
}  // namespace greenleaf
