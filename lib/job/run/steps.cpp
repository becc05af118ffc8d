#include "job/run/steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "facade/functions.hpp"
#include "facade/singular_results.hpp"
#include "function/cells/frames.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"

namespace greenleaf::internal::job {
namespace {

/// Adds a column of values for each field and, unless `errors` has its columns already, one of estimated errors.
void evaluate_fields(const Job& job, std::span<const Field> fields, std::vector<Column>& values,
                     std::vector<Column>& errors, const Call& call) {
    const bool needs_errors = errors.empty();
    for (const Field& field : fields) {
        values.push_back(facade::evaluate(field, job.defaults.probes, call));
        if (!needs_errors || !field.accounting) continue;
        Column& column = errors.emplace_back();
        for (const Vector& probe : job.defaults.probes) column.push_back(*facade::error_at(field, probe));
    }
}

/// The columns are those of all real parts, and then of all imaginary ones.
void add_phases(const Job& job, std::vector<Column>& columns) {
    for (std::size_t n = 0, count = columns.size() / 2; n < count; ++n) {
        for (std::size_t probe = 0; probe < job.defaults.probes.size(); ++probe) {
            const Complex value = Complex(columns[n][probe], columns[count + n][probe]) *
                                  bloch_factor(job.space->geometry, job.defaults.probes[probe]);
            std::tie(columns[n][probe], columns[count + n][probe]) = std::pair(value.real(), value.imag());
        }
    }
}

/// A complex value has one error, which is a modulus.
void join_errors(std::vector<Column>& columns) {
    const std::size_t count = columns.size() / 2;
    for (std::size_t n = 0; n < count; ++n)
        std::ranges::transform(columns[n], columns[count + n], columns[n].begin(),
                               [](double real, double imaginary) { return std::hypot(real, imaginary); });
    columns.resize(count);
}

/// In `l2` a single value can be worse than the tolerance, which the max norm would mend.
void advise_on_norm(const Job& job, Outcome& outcome) {
    double worst = 0;
    for (const Column& errors : outcome.probe_errors) {
        for (const double error : errors) worst = std::max(worst, error);
    }
    const Accuracy& accuracy = job.space->accuracy;
    if (accuracy.norm == Norm::max || worst <= accuracy.absolute_tolerance) return;
    if (worst <= accuracy.tolerance * facade::norm(outcome.results, Norm::max)) return;
    outcome.advice.push_back(
        fmt::format(R"(a probe may be off by {:.1g}: the tolerance holds on average over the box. )"
                    R"(For it to hold at every point, use "norm": "max" or none)",
                    worst));
}

}  // namespace

Outcome solve_timed(const Job& job, const Solve& solve, int n_repeats) {
    Outcome outcome = solve(job);
    for (int repeat = 1; repeat < n_repeats; ++repeat) {
        // The last outcome is freed first, so that no repeat holds the memory of another.
        const Seconds before = std::exchange(outcome, {}).seconds;
        outcome = solve(job);
        outcome.seconds.project = std::min(outcome.seconds.project, before.project);
        outcome.seconds.apply = std::min(outcome.seconds.apply, before.apply);
    }
    for (std::size_t i = 0; i < outcome.sources.size() && outcome.sources.size() == outcome.results.size(); ++i)
        outcome.inner_product += facade::inner_product(outcome.sources[i], outcome.results[i], outcome.mean_removed);
    const std::size_t count = outcome.results.size() / 2;
    for (std::size_t i = 0; job.defaults.is_complex && outcome.sources.size() == 2 * count && i < count; ++i)
        outcome.imaginary_product += facade::dot(outcome.sources[i], outcome.results[count + i]) -
                                     facade::dot(outcome.sources[count + i], outcome.results[i]);
    outcome.estimate = facade::error_estimate(outcome.results);
    return outcome;
}

Outcome solve_and_describe(const Job& job, const Solve& solve, int n_repeats, const Call& call) {
    Job first = job;
    first.wants_gradient = job.wants_gradient && !job.holds_in_both_norms;
    Outcome outcome = solve_timed(first, solve, n_repeats);
    if (job.holds_in_both_norms) hold_at_every_point(job, solve, n_repeats, outcome, call);
    if (needs_gradient(job) && outcome.gradients.empty()) find_gradients(job, solve, outcome, call);
    evaluate_probes(job, outcome, call);
    if (!job.holds_in_both_norms) advise_on_norm(job, outcome);

    const bool is_complex = job.defaults.is_complex;
    const bool has_product = outcome.sources.size() == outcome.results.size();
    const Complex product(outcome.inner_product, outcome.imaginary_product);
    if (!outcome.sources.empty())
        outcome.report["source"] = describe_tree(outcome.sources, job.source.is_vector, is_complex);
    outcome.report["result"] = describe_tree(outcome.results, job.result_is_vector, is_complex);
    if (has_product) outcome.report["inner_product"] = is_complex ? complex_as_json(product) : Json(product.real());
    outcome.report["mean_removed"] = outcome.mean_removed;

    outcome.summary = summarise_trees(job, "source", outcome.sources);
    if (job.operator_description.empty()) return outcome;
    if (outcome.mean_removed)
        outcome.summary += summary_line("mean", "the source's mean was removed, and the result's mean is zero");
    outcome.summary += summarise_trees(job, "result", outcome.results);
    if (has_product)
        outcome.summary += summary_line("inner product", describe_number(product, is_complex, digits_for(job)));
    return outcome;
}

void evaluate_probes(const Job& job, Outcome& outcome, const Call& call) {
    if (job.defaults.probes.empty()) return;
    evaluate_fields(job, outcome.results, outcome.probes, outcome.probe_errors, call);
    evaluate_fields(job, outcome.gradients, outcome.probe_gradients, outcome.probe_gradient_errors, call);
    warn_of_singular_probes(job, outcome.gradients, "gradient", outcome);
    if (!job.defaults.is_complex) return;
    for (std::vector<Column>* values : {&outcome.probes, &outcome.probe_gradients}) add_phases(job, *values);
    for (std::vector<Column>* errors : {&outcome.probe_errors, &outcome.probe_gradient_errors}) join_errors(*errors);
}

Job posed_in(Job job, const SpacePtr& space) {
    job.space = space;
    if (job.convolution) job.convolution = facade::on(*job.convolution, space);
    return job;
}

SpacePtr at_every_point(const SpaceData& space, double share) {
    SpaceData pointwise = space;
    pointwise.accuracy.norm = Norm::max;
    return with_tolerances(pointwise, share * space.accuracy.tolerance, share * space.accuracy.absolute_tolerance);
}

void warn_of_singular_probes(const Job& job, std::span<const Field> fields, std::string_view what, Outcome& outcome) {
    for (const Field& field : fields) {
        const auto found =
            std::ranges::find_if(job.defaults.probes, [&](const Vector& at) { return is_exempt_at(field, at); });
        if (found == job.defaults.probes.end()) continue;
        const std::string place = job.space->geometry.describe_given(*found);
        add_warnings(outcome.warnings, {fmt::format("the {} jumps or is unbounded at the probe {}, so it has no value "
                                                    "there to within the tolerance",
                                                    what, place)});
    }
}

}  // namespace greenleaf::internal::job
