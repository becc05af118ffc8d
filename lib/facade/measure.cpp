#include "facade/measure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "facade/functions.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

/// The factors by which the comparison should be more accurate than the result. The first that can be reached is used.
constexpr std::array margins{100.0, 10.0, 1.0};
constexpr double tightest_tolerance = 1e-14;

/// Limits on the comparison's memory. Two more digits make a smooth function a few times larger, but a jump grows
/// without bound and should fail early.
constexpr double most_growth = 50;
constexpr double least_memory_gb = 1;

SpacePtr tighter_space(std::span<const Field> results, double margin) {
    const SpaceData& space = *results.front().space;
    Accuracy accuracy = space.accuracy;
    accuracy.tolerance = std::max(accuracy.tolerance / margin, tightest_tolerance);
    accuracy.absolute_tolerance /= margin;
    accuracy.max_depth = 0;
    accuracy.order = 0;
    accuracy.order = std::max(space.accuracy.order, function::make_space(space.geometry, accuracy)->accuracy.order);
    double bytes = 0;
    for (const Field& result : results) bytes += static_cast<double>(n_bytes(result));
    accuracy.max_memory_gb = std::min(accuracy.max_memory_gb, least_memory_gb + most_growth * bytes * 1e-9);
    return function::make_space(space.geometry, accuracy);
}

MeasuredError compare(const SpacePtr& space, std::span<const Field> results, std::span<const RecipePtr> recipes,
                      const Call& call) {
    Context& context = call.context_for(*space);
    std::vector<Field> exact;
    std::vector<Field> differences;
    Warnings warnings;
    for (std::size_t i = 0; i < results.size(); ++i) {
        const std::array pair{decomposed(space, *recipes[i], context),
                              decomposed(space, *from_function(results[i]), context)};
        exact.push_back(pair[0]);
        differences.push_back(facade::linear_combination(std::array{-1.0, 1.0}, pair, call));
        add_warnings(warnings, pair[0].warnings);
    }
    const Accuracy& wanted = results.front().space->accuracy;
    const double size = facade::norm(exact, wanted.norm);
    const double error = facade::norm(differences, wanted.norm);
    const double allowed = std::max(wanted.tolerance * size, wanted.absolute_tolerance);
    if (size == 0) {
        warnings.emplace_back("exact is zero, so the errors given are absolute");
    } else if (!(error <= allowed)) {
        warnings.push_back(fmt::format(
            "the result differs from exact by {:.3g} times what the tolerance allows; check that exact solves this "
            "problem, with these walls and with the source cut off at them",
            error / allowed));
    }
    const auto relative = [&](Norm kind) {
        return facade::norm(differences, kind) / (size == 0 ? 1 : facade::norm(exact, kind));
    };
    return {relative(Norm::l2), relative(Norm::max),
            wanted.norm == Norm::h1 ? std::optional(relative(Norm::h1)) : std::nullopt, std::move(warnings)};
}

}  // namespace

MeasuredError measure_error(std::span<const Field> results, std::span<const RecipePtr> exact, const Call& call) {
    common_space(results);
    if (exact.size() != results.size()) {
        throw InputError(
            fmt::format("exact: found {} component(s), but the result has {}", exact.size(), results.size()));
    }
    std::string obstacle;
    for (const double margin : margins) {
        try {
            const SpacePtr space = tighter_space(results, margin);
            MeasuredError measured = compare(space, results, exact, call);
            if (!obstacle.empty()) {
                measured.warnings.push_back(
                    fmt::format("exact could be resolved only to {:g}, so the measured error is uncertain by that much",
                                space->accuracy.tolerance));
            }
            return measured;
        } catch (const ToleranceError& error) {
            obstacle = error.what();
        } catch (const InputError& error) {
            throw InputError(std::string("exact: ") + error.what());
        }
    }
    throw ToleranceError("the error was not measured, since exact could not be resolved: " + obstacle);
}

}  // namespace greenleaf::internal::facade
