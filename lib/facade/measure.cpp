#include "facade/measure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "facade/functions.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

/// How much more accurate than the result the comparison is made; the first that can be reached is taken.
constexpr std::array margins{100.0, 10.0, 1.0};
constexpr double tightest_tolerance = 1e-14;

/// A smooth function grows a few times for two more digits and a jump without bound, which should not take long to see.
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

struct Comparison {
    std::vector<Field> exact;
    std::vector<Field> differences;
};

Comparison compare(const SpacePtr& space, std::span<const Field> results, std::span<const RecipePtr> exact,
                   const Call& call) {
    Comparison comparison;
    for (std::size_t i = 0; i < results.size(); ++i) {
        Context& context = call.context_for(*space);
        const std::array pair{decomposed(space, *exact[i], context),
                              decomposed(space, *from_function(results[i]), context)};
        comparison.exact.push_back(pair[0]);
        comparison.differences.push_back(facade::linear_combination(std::array{-1.0, 1.0}, pair, call));
    }
    return comparison;
}

MeasuredError errors_of(const Comparison& comparison, const Accuracy& wanted, Warnings warnings) {
    const double size = facade::norm(comparison.exact, wanted.norm);
    const double error = facade::norm(comparison.differences, wanted.norm);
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
        return facade::norm(comparison.differences, kind) / (size == 0 ? 1 : facade::norm(comparison.exact, kind));
    };
    return {relative(Norm::l2), relative(Norm::max),
            wanted.norm == Norm::h1 ? std::optional(relative(Norm::h1)) : std::nullopt, std::move(warnings)};
}

}  // namespace

MeasuredError measure_error(std::span<const Field> results, std::span<const RecipePtr> exact, const Call& call) {
    const SpacePtr& own = common_space(results);
    if (exact.size() != results.size()) {
        throw InputError(
            fmt::format("exact: found {} component(s), but the result has {}", exact.size(), results.size()));
    }
    std::string obstacle;
    for (const double margin : margins) {
        try {
            const SpacePtr space = tighter_space(results, margin);
            const Comparison comparison = compare(space, results, exact, call);
            Warnings warnings;
            for (const Field& field : comparison.exact) add_warnings(warnings, field.warnings);
            if (!obstacle.empty()) {
                warnings.push_back(
                    fmt::format("exact could be resolved only to {:g}, so the measured error is uncertain by that much",
                                space->accuracy.tolerance));
            }
            return errors_of(comparison, own->accuracy, std::move(warnings));
        } catch (const ToleranceError& error) {
            obstacle = error.what();
        } catch (const InputError& error) {
            throw InputError(std::string("exact: ") + error.what());
        }
    }
    throw ToleranceError("the error was not measured, since exact could not be resolved: " + obstacle);
}

}  // namespace greenleaf::internal::facade
