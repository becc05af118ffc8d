#include <limits>

#include "basis/legendre.hpp"
#include "calibration/true_error.hpp"
#include "function/error/pointwise.hpp"

namespace greenleaf::internal::testing {

namespace {

/// Whether `box` is too large for a rule that must follow `feature`.
bool hides(const Geometry& geometry, const Box& box, const Hint& feature) {
    const double width = feature.width > 0 ? feature.width : 1e-5 * geometry.length();
    double side = 0;
    double distance = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        side = std::max(side, box.upper[axis] - box.lower[axis]);
        distance = std::max({distance, box.lower[axis] - feature.at[axis], feature.at[axis] - box.upper[axis]});
    }
    return side > 6 * width && distance < std::max(3 * feature.width, side / 20);
}

/// Sums the norms of one component and of its error.
class Quadrature {
public:
    Quadrature(const Problem& problem, const Field& result, const Exact& exact)
        : problem_(problem),
          geometry_(problem.space->geometry),
          norm_(problem.space->accuracy.norm),
          result_(result),
          exact_(exact) {
        const int n_nodes = problem.space->accuracy.order + (geometry_.dimension() == 3 ? 2 : 8);
        rule_ = gauss_legendre<double>(n_nodes);
        // Errors peak on the faces.
        for (int n = 0; n < n_nodes && norm_ == Norm::max; ++n)
            rule_.nodes[n] = 0.5 - 0.4999 * std::cos(pi * n / (n_nodes - 1));
        for (const auto& [family, lane] : leaves_of(*result.root, geometry_)) cover(geometry_.box(family->key, lane));
    }

    double squared_error = 0;
    double squared_size = 0;

private:
    void cover(const Box& box) {
        if (std::ranges::none_of(problem_.features,
                                 [&](const Hint& feature) { return hides(geometry_, box, feature); }))
            return add(box);
        for (int corner = 0; corner < 1 << geometry_.dimension(); ++corner) {
            Box half = box;
            for (int axis = 0; axis < geometry_.dimension(); ++axis)
                (((corner >> axis) & 1) != 0 ? half.lower : half.upper)[axis] = centre_of(box)[axis];
            cover(half);
        }
    }

    struct Values {
        std::vector<double> exact;
        std::vector<double> errors;
    };

    /// At the nodes of `box`, moved by `shift` along `axis`.
    [[nodiscard]] Values values_in(const Box& box, int axis, double shift) const {
        std::array<std::vector<double>, 3> at{{{0}, {0}, {0}}};
        for (int along = 0; along < geometry_.dimension(); ++along) {
            at[along] = rule_.nodes;
            for (double& x : at[along])
                x = std::lerp(box.lower[along], box.upper[along], x) + (along == axis ? shift : 0);
        }
        std::vector<Vector> points;
        append_points({at[0], at[1], at[2]}, points);
        Context serial({.max_threads = 1});
        Values values{std::vector<double>(points.size()), evaluate_on_grid(result_, {at[0], at[1], at[2]}, serial)};
        for (std::size_t n = 0; n < points.size(); ++n) values.errors[n] -= values.exact[n] = exact_(points[n]);
        return values;
    }

    void add(const Box& box) {
        add(box, values_in(box, 0, 0));
        for (int axis = 0; axis < geometry_.dimension() && norm_ == Norm::h1; ++axis) {
            const double step = 1e-4 * (box.upper[axis] - box.lower[axis]);
            Values slopes = values_in(box, axis, step);
            const Values behind = values_in(box, axis, -step);
            for (std::size_t n = 0; n < slopes.exact.size(); ++n) {
                slopes.exact[n] = (slopes.exact[n] - behind.exact[n]) * geometry_.length() / (2 * step);
                slopes.errors[n] = (slopes.errors[n] - behind.errors[n]) * geometry_.length() / (2 * step);
            }
            add(box, slopes);
        }
    }

    void add(const Box& box, const Values& values) {
        for (std::size_t n = 0; n < values.exact.size(); ++n) {
            const double error = values.errors[n] * values.errors[n];
            const double size = values.exact[n] * values.exact[n];
            if (norm_ == Norm::max) {
                squared_error = std::isnan(error) ? error : std::max(squared_error, error);
                squared_size = std::max(squared_size, size);
                continue;
            }
            double weight = 1;
            std::size_t rest = n;
            for (int axis = 0; axis < geometry_.dimension(); ++axis, rest /= rule_.nodes.size()) {
                weight *= rule_.weights[rest % rule_.nodes.size()] * (box.upper[axis] - box.lower[axis]);
            }
            squared_error += weight * error;
            squared_size += weight * size;
        }
    }

    const Problem& problem_;
    const Geometry& geometry_;
    Norm norm_;
    const Field& result_;
    const Exact& exact_;
    Rule<double> rule_;
};

/// Where people put probes: on features, on the box's centre, and anywhere in any leaf.
std::vector<Vector> probes_for(const Problem& problem, const Field& result) {
    const Geometry& geometry = problem.space->geometry;
    std::vector<Vector> points{centre_of(geometry.box())};
    for (const Hint& feature : problem.features) points.push_back(feature.at);
    const std::vector<BoxRef> leaves = leaves_of(*result.root, geometry);
    Dice dice(1);
    while (points.size() < 40) {
        const auto [family, lane] = leaves[dice.under(static_cast<int>(leaves.size()))];
        const Box box = geometry.box(family->key, lane);
        Vector& point = points.emplace_back();
        for (int axis = 0; axis < geometry.dimension(); ++axis)
            point[axis] = dice.between(box.lower[axis], box.upper[axis]);
    }
    return points;
}

}  // namespace

TrueError true_error_of(const Problem& problem, const std::vector<Field>& results) {
    TrueError found;
    double squared_error = 0;
    double squared_size = 0;
    for (std::size_t n = 0; n < results.size(); ++n) {
        const Quadrature sums(problem, results[n], problem.exact.at(n));
        squared_error += sums.squared_error;
        squared_size += sums.squared_size;
        for (const Vector& point : probes_for(problem, results[n])) {
            const double error = std::abs(evaluate(results[n], point) - problem.exact[n](point));
            found.at_points.push_back(error == 0 ? 0 : error / error_at(results[n], point));
        }
    }
    found.relative = std::sqrt(squared_error / squared_size);
    return found;
}

}  // namespace greenleaf::internal::testing
