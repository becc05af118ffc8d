#include "facade/functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <unordered_map>

#include "facade/points.hpp"
#include "function/calculus/calculus.hpp"
#include "function/cells/frames.hpp"
#include "function/cells/plane_average.hpp"
#include "function/evaluate.hpp"
#include "function/limits.hpp"
#include "function/refinement/decompose.hpp"
#include "function/scattered_points.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/large_arrays.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::facade {

const SpacePtr& common_space(std::span<const Field> fields) {
    if (fields.empty()) throw InputError("the list of functions is empty; give at least one");
    for (const Field& field : fields) require_same_space(*fields.front().space, *field.space);
    return fields.front().space;
}

Field constant(const SpacePtr& space, double value) {
    const Call call(Execution{.max_threads = 1});
    if (!(std::abs(value) <= largest_value))
        throw InputError(
            fmt::format("the constant is {}; give a finite number under {:g} in size", value, largest_value));
    Field field = function::constant(space, value, call.context_for(*space));
    require_squarable(*field.root);
    return field;
}

double evaluate(const Field& field, const Vector& point) {
    const FloatMode mode;
    return function::evaluate(field, field.space->geometry.placed(point));
}

std::vector<double> evaluate(const Field& field, std::span<const Vector> points, const Call& call) {
    return evaluate_given(field, points, call.context_for(*field.space));
}

std::vector<double> evaluate(const Field& field, std::span<const double> rows, const Call& call) {
    std::vector<Vector> copy;
    return facade::evaluate(field, as_points(rows, field.space->geometry.dimension(), copy), call);
}

std::pair<std::vector<double>, std::vector<double>> values_and_gradients(const Field& field,
                                                                         std::span<const double> rows,
                                                                         const Call& call) {
    Context& context = call.context_for(*field.space);
    const Geometry& geometry = field.space->geometry;
    const int dimension = geometry.dimension();
    std::vector<Vector> copy;
    std::span<const Vector> points = as_points(rows, dimension, copy);
    if (geometry.lattice() != nullptr) {
        copy.resize(points.size());
        std::ranges::transform(points, copy.begin(), [&](const Vector& point) { return geometry.placed(point); });
        points = copy;
    }
    std::vector<double> values = large_zeros(points.size(), context);
    std::vector<double> gradients = large_zeros(3 * points.size(), context);
    const std::span slopes(reinterpret_cast<Vector*>(gradients.data()), points.size());
    evaluate_scattered(field, points, values, slopes, context);
    for (std::size_t n = 0; n < points.size() && (dimension < 3 || geometry.is_turned()); ++n)
        std::copy_n(combined(frame_of(geometry), slopes[n]).begin(), dimension, &gradients[n * dimension]);
    gradients.resize(points.size() * dimension);
    return {std::move(values), std::move(gradients)};
}

double integral(const Field& field) {
    const FloatMode mode;
    return function::integral(field);
}

double dot(const Field& first, const Field& second) {
    const FloatMode mode;
    require_same_space(*first.space, *second.space);
    return function::dot(first, second);
}

double norm(const Field& field, Norm kind) {
    const FloatMode mode;
    return function::norm(field, kind);
}

double norm(std::span<const Field> components, Norm kind) {
    const FloatMode mode;
    double total = 0;
    for (const Field& field : components) {
        const double size = function::norm(field, kind);
        total = kind == Norm::max ? std::max(size, total) : std::hypot(size, total);
    }
    return total;
}

Field linear_combination(std::span<const double> factors, std::span<const Field> fields, const Call& call) {
    if (fields.empty() || factors.size() != fields.size()) {
        throw InputError(fmt::format("found {} factor(s) and {} function(s); give as many of each, and at least one",
                                     factors.size(), fields.size()));
    }
    return function::linear_combination(factors, fields, call.context_for(*common_space(fields)));
}

Field multiply(const Field& first, const Field& second, const Call& call) {
    return function::multiply(first, second, call.context_for(*first.space), call.wanted_in(first.space));
}

Field map(std::span<const Field> fields, const std::function<void(std::span<double>)>& change, const Call& call) {
    if (!change) throw InputError("the map's callable is empty; give one that changes the values");
    const SpacePtr& space = common_space(fields);
    return in_space(space, function::map(call.wanted_in(space), fields, change, call.context_for(*space)));
}

std::vector<Field> map_to_several(std::span<const Field> fields, std::size_t n_results, const ChangeToSeveral& change,
                                  const Call& call) {
    if (n_results < 1) throw InputError("the number of results is 0; give at least 1");
    // Each result has a tree of its own. Those share most boxes, whose values are kept for the later results.
    struct Known {
        std::vector<double> results;
        MemoryCharge charge;
    };
    std::mutex mutex;
    std::unordered_map<std::size_t, std::shared_ptr<const Known>> known;
    std::vector<Field> results(n_results);
    for (std::size_t which = 0; which < n_results; ++which) {
        const auto one = [&](std::span<double> values) {
            const std::size_t n_points = values.size() / fields.size();
            const std::size_t key =
                std::hash<std::string_view>()({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
            std::unique_lock lock(mutex);
            std::shared_ptr<const Known> found = known[key];
            lock.unlock();
            if (!found) {
                std::vector<double> all(n_results * n_points);
                change(values, all);
                found = std::make_shared<const Known>(
                    Known{std::move(all), MemoryCharge(n_results * n_points * sizeof(double))});
                lock.lock();
                if (which + 1 < n_results) known[key] = found;
            }
            std::copy_n(&found->results[which * n_points], n_points, values.begin());
        };
        results[which] = facade::map(fields, one, call);
    }
    return results;
}

Field divide(const Field& dividend, const Field& divisor, const Call& call) {
    const auto quotients = [](std::span<double> values) {
        for (std::size_t n = 0; n < values.size() / 2; ++n) values[n] /= values[values.size() / 2 + n];
    };
    return facade::map(std::array{dividend, divisor}, quotients, call);
}

Field truncate(const Field& field, double tolerance, const Call& call) {
    if (!(tolerance >= 0 && tolerance < 1)) {
        throw InputError(fmt::format("the tolerance is {}; give a number from 0 to under 1", tolerance));
    }
    return function::truncate(field, tolerance, call.context_for(*field.space));
}

Field limit_depth(const Field& field, int max_depth, const Call& call) {
    if (max_depth < 0) throw InputError(fmt::format("max_depth is {}; give 0 or more", max_depth));
    return function::limit_depth(field, max_depth, call.context_for(*field.space));
}

Field derivative(const Field& field, int axis, const Call& call) {
    if (const int dimension = field.space->geometry.dimension(); axis < 0 || axis >= dimension) {
        throw InputError(fmt::format("the axis is {}; give one from 0 to {}", axis, dimension - 1));
    }
    return cartesian_derivative(field, axis, call.context_for(*field.space));
}

std::vector<Field> gradient(const Field& field, const Call& call) {
    std::vector<Field> components(field.space->geometry.dimension());
    for (int axis = 0; axis < std::ssize(components); ++axis) components[axis] = facade::derivative(field, axis, call);
    return components;
}

Field divergence(std::span<const Field> components, const Call& call) {
    const int dimension = common_space(components)->geometry.dimension();
    if (std::ssize(components) != dimension) {
        throw InputError(
            fmt::format("found {} component(s); give one for each of the {} axes", components.size(), dimension));
    }
    std::vector<Field> terms(dimension);
    for (int axis = 0; axis < dimension; ++axis) terms[axis] = facade::derivative(components[axis], axis, call);
    return facade::linear_combination(std::vector(dimension, 1.0), terms, call);
}

Field plane_average(const Field& field, int axis, const Call& call) {
    return function::plane_average(field, axis, call.context_for(*field.space));
}

}  // namespace greenleaf::internal::facade
