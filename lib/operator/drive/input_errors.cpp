#include "operator/drive/input_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "function/error/spills.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The error that `field` has for having been made to `tolerance`, from terms that may have cancelled since.
double inherited_error(const Field& field, double tolerance) {
    const SpaceData& space = *field.space;
    const double mean = function::norm(field) / std::sqrt(space.geometry.volume());
    if (!(mean > 0)) return 0;
    const double cancellation = std::max(1.0, field.terms / mean);
    if (!field.accounting)
        return tolerance * cancellation * function::norm(field, space.accuracy.norm) / norm_unit(space);
    return std::min(tolerance * cancellation * field.accounting->size,
                    tuning::inputs::over_estimate * field.accounting->ledger.total());
}

/// Components that were computed together go on sharing one estimate.
void add_to_estimates(std::span<Field> results, double error) {
    std::shared_ptr<const Accounting> before;
    for (std::size_t n = 0; n < results.size(); ++n) {
        if (std::exchange(before, results[n].accounting) == results[n].accounting) {
            results[n].accounting = results[n - 1].accounting;
        } else {
            results[n] = with_error(results[n], error);
        }
    }
}

std::string warning_of(const Spill& spill, bool is_counted) {
    const std::string_view wall = wall_names[spill.wall];
    const char* counted = is_counted ? "; the error estimate includes that" : "";
    switch (spill.cause) {
        case Spill::Cause::gaussian:
            return fmt::format(
                "a part of a Gaussian lies outside the box, and the free wall {} cuts it off{}. To keep "
                "it, enlarge the box",
                wall, counted);
        case Spill::Cause::tail:
            return fmt::format(
                "the source comes from an operator's result, which is not small at the free wall {}, so "
                "its tail outside the box is cut off{}. Enlarge the box",
                wall, counted);
        default:
            return fmt::format(
                "the source jumps across the periodic faces of {}, so what it has outside the cell is "
                "cut off and not wrapped{}. Move it into the cell, add its images, or give it as "
                "Gaussians, which wrap",
                std::array{"the first axis", "the second axis", "the third axis"}[spill.wall / 2], counted);
    }
}

}  // namespace

Solution solve_within_input_errors(const Convolution& convolution, std::span<const Source> sources, Context& context) {
    const SpaceData& space = *convolution.space();
    const double tolerance = space.accuracy.tolerance;
    double inherited = 0;
    double expected = 0;
    for (const Source& source : sources) {
        const auto* field = std::get_if<Field>(&source);
        if (field == nullptr) continue;
        inherited = std::hypot(inherited, inherited_error(*field, tolerance) * convolution.gain_on_errors(*field));
        // A projector can cancel what its source does not, and no size can be expected of it.
        if (convolution.n_components() > 1) continue;
        for (const Workspace& workspace : convolution.workspaces()) expected += workspace.expected_size(*field->root);
    }
    const double enough = tuning::negligible * inherited;
    if (enough <= allowed_error(space, expected)) return convolution.solve(sources, context);

    Solution solution = convolution.on(with_tolerances(space, tolerance, enough)).solve(sources, context);
    const Accounting& done = *solution.results.front().accounting;
    if (done.ledger.total() > allowed_error(space, done.size)) add_to_estimates(solution.results, inherited);
    return solution;
}

void count_spills(const Convolution& convolution, std::span<const Source> sources, std::span<const Field> resolved,
                  std::span<Field> results, Context& context) {
    const SpaceData& space = *convolution.space();
    for (Field& result : results) result.cuts.at_free_walls = n_open_axes(space.geometry) > 0;
    std::vector<Spill> spills;
    for (std::size_t n = 0; n < sources.size(); ++n)
        std::ranges::copy(spills_of(sources[n], resolved[n], context), std::back_inserter(spills));
    if (spills.empty()) return;

    // An expected size is right only to a factor of two.
    const double effect = tuning::safety * convolution.expected_size(stand_in_for(space, spills), context);
    double size = 0;
    for (const Field& result : results) size = std::max(size, result.accounting->size);
    if (effect <= allowed_error(space, size)) return;
    const Spill& worst =
        *std::ranges::max_element(spills, {}, [](const Spill& spill) { return std::abs(spill.amount); });
    const bool is_counted = worst.cause != Spill::Cause::gaussian || !space.accuracy.walls_are_meant;
    if (is_counted) add_to_estimates(results, effect);
    for (Field& result : results) add_warnings(result.warnings, {warning_of(worst, is_counted)});
}

}  // namespace greenleaf::internal::operators
