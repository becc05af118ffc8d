#include "job/run/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::job {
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
    accuracy.order = std::max(space.accuracy.order, make_space(space.geometry, accuracy)->accuracy.order);
    double bytes = 0;
    for (const Field& result : results) bytes += static_cast<double>(n_bytes(result));
    accuracy.max_memory_gb = std::min(accuracy.max_memory_gb, least_memory_gb + most_growth * bytes * 1e-9);
    return make_space(space.geometry, accuracy);
}

struct Comparison {
    std::vector<Field> exact;
    std::vector<Field> differences;
};

Comparison compare(const SpacePtr& space, std::span<const Field> results, std::span<const Source> exact,
                   Context& context) {
    Comparison comparison;
    for (std::size_t i = 0; i < results.size(); ++i) {
        const std::array pair{decompose(space, exact[i], context), decompose(space, results[i], context)};
        comparison.exact.push_back(pair[0]);
        comparison.differences.push_back(linear_combination(std::array{-1.0, 1.0}, pair, context));
    }
    return comparison;
}

MeasuredError errors_of(const Comparison& comparison, const Accuracy& wanted, std::vector<std::string>& warnings) {
    const double size = norm_of(comparison.exact, wanted.norm);
    const double error = norm_of(comparison.differences, wanted.norm);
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
        return norm_of(comparison.differences, kind) / (size == 0 ? 1 : norm_of(comparison.exact, kind));
    };
    return {relative(Norm::l2), relative(Norm::max),
            wanted.norm == Norm::h1 ? std::optional(relative(Norm::h1)) : std::nullopt};
}

}  // namespace

double norm_of(std::span<const Field> components, Norm kind) {
    double total = 0;
    for (const Field& field : components) {
        const double size = norm(field, kind);
        total = kind == Norm::max ? std::max(size, total) : std::hypot(size, total);
    }
    return total;
}

std::optional<MeasuredError> measure_error(std::span<const Field> results, std::span<const Source> exact,
                                           Context& context, std::vector<std::string>& warnings) {
    std::string obstacle;
    for (const double margin : margins) {
        try {
            const SpacePtr space = tighter_space(results, margin);
            const Comparison comparison = compare(space, results, exact, context);
            if (!obstacle.empty()) {
                warnings.push_back(
                    fmt::format("exact could be resolved only to {:g}, so the measured error is "
                                "uncertain by that much",
                                space->accuracy.tolerance));
            }
            return errors_of(comparison, results.front().space->accuracy, warnings);
        } catch (const ToleranceError& error) {
            obstacle = error.what();
        } catch (const InputError& error) {
            throw InputError(std::string("exact: ") + error.what());
        }
    }
    warnings.push_back("the error was not measured, since exact could not be resolved: " + obstacle);
    return std::nullopt;
}

}  // namespace greenleaf::internal::job
