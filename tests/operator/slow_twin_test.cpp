// The fast application against the obvious one: every term of the kernel integrated over every leaf and its images.

#include <map>
#include <tuple>

#include "basis/legendre.hpp"
#include "operator/support.hpp"

namespace greenleaf::internal::testing {
namespace {

using enum Boundary;

/// The integrals of a normal density at `x` against the scaling functions of [lower, upper] and its images in `wall`.
std::vector<double> integrals(double x, double width, double lower, double upper, Boundary wall, double side,
                              int order) {
    static const Rule<double> rule = gauss_legendre<double>(48);
    std::vector<double> sums(order);
    std::vector<double> values(order);
    const int reach = wall == Boundary::free ? 0 : 1 + static_cast<int>(8 * width / side);
    for (int image = -reach; image <= reach; ++image) {
        const bool mirrored = wall != periodic && image % 2 != 0;
        const double seen_from = mirrored ? (image + 1) * side - x : x - image * side;
        const double from = std::max(lower - seen_from, -8 * width);
        const double to = std::min(upper - seen_from, 8 * width);
        for (std::size_t n = 0; to > from && n < rule.nodes.size(); ++n) {
            const double offset = from + (to - from) * rule.nodes[n];
            const double density = std::exp(-0.5 * std::pow(offset / width, 2)) / (std::sqrt(2 * pi) * width);
            legendre<double>((seen_from + offset - lower) / (upper - lower), values);
            const double weight = (mirrored && wall == dirichlet ? -1 : 1) * (to - from) * rule.weights[n] * density;
            for (int i = 0; i < order; ++i) sums[i] += weight * values[i];
        }
    }
    return sums;
}

double slow_apply(const Field& source, const Mixture& terms, const Vector& x) {
    const auto& [geometry, accuracy] = *source.space;
    const std::span<const Mode> kept = modes(geometry.dimension(), accuracy.order);
    const std::vector<BoxRef> leaves = leaves_of(*source.root, geometry);
    double sum = 0;
    for (const Term& term : terms) {
        std::map<std::tuple<int, double, double>, std::vector<double>> known;
        for (const auto& [family, lane] : leaves) {
            const Box box = geometry.box(family->key, lane);
            static const std::vector<double> one{1};
            std::array factors{&one, &one, &one};
            for (int axis = 0; axis < geometry.dimension(); ++axis) {
                std::vector<double>& entry = known[{axis, box.lower[axis], box.upper[axis]}];
                if (entry.empty()) {
                    entry = integrals(x[axis], term.width * geometry.length(), box.lower[axis], box.upper[axis],
                                      geometry.walls(axis).lower, geometry.side(axis), accuracy.order);
                }
                factors[axis] = &entry;
            }
            if (factors[0]->front() * factors[1]->front() * factors[2]->front() == 0) continue;
            const double weight = term.weight / std::sqrt(geometry.volume_fraction(family->key.level));
            for (std::size_t m = 0; m < kept.size(); ++m) {
                sum += weight * family->block[m].lane[lane] * (*factors[0])[kept[m][0]] * (*factors[1])[kept[m][1]] *
                       (*factors[2])[kept[m][2]];
            }
        }
    }
    return sum;
}

TEST_CASE("the fast application equals the slow one on random unbalanced trees") {
    const std::array<Walls, 4> walls{{all(Boundary::free),
                                      {periodic, Boundary::free, dirichlet},
                                      {neumann, dirichlet, periodic},
                                      {dirichlet, periodic, Boundary::free}}};
    for (unsigned seed = 0; seed < 12; ++seed) {
        const int dimension = 1 + static_cast<int>(seed % 3);
        const double tolerance = std::array{1e-10, 1e-6, 1e-3}[dimension - 1];
        const SpacePtr space =
            space_of(dimension, {.tolerance = tolerance}, walls[seed % 4], {1, seed < 6 ? 1 : 0.3, 1.5});
        const Field source = random_field(space, seed, 3, 8 - dimension);
        const KernelSpec spec{"helmholtz", {{"mu", 9.0}}};
        Mixture terms = form_of(spec, *space).kernel.terms(space->geometry, 0.01 * tolerance);
        std::erase_if(terms, [&](const Term& term) { return std::abs(term.weight) < 1e-5 * tolerance; });
        INFO("seed ", seed);
        const Field result = apply(space, spec, source);
        CHECK(error_of(
                  result, [&](const Vector& x) { return slow_apply(source, terms, x); }, Norm::l2, 200) <= tolerance);
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
