#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "facade/estimates.hpp"
#include "facade/measure.hpp"
#include "spec/job.hpp"

namespace greenleaf::internal::job {

struct RunOptions {
    int n_repeats = 1;  ///< The work is done this often, and its shortest time is reported.
    std::function<void(std::string_view)> log = [](std::string_view) {};  ///< Takes a line on each step of a solver.
};

struct Seconds {
    double setup = 0;
    double project = 0;
    double apply = 0;
    double gradient = 0;
    double total = 0;
};

/// A value at each probe.
using Column = std::vector<double>;

struct Outcome {
    // What a task gives.
    std::vector<Field> sources;    ///< One for each result, or none.
    std::vector<Field> results;    ///< The components, or the states.
    std::vector<Field> gradients;  ///< Entry result * dimension + axis. Only some tasks make them.
    std::vector<double> energies;
    int n_iterations = 0;
    int n_applications = 0;
    double reaction_energy = 0;
    double reaction_energy_error = 0;
    bool mean_removed = false;
    double unit_of_estimate = 1;  ///< For `esp`, what makes the estimate absolute.
    Seconds seconds;

    // What is then made of it.
    std::vector<Column> probes;                 ///< One for each result.
    std::vector<Column> probe_errors;           ///< Likewise, or none if there is no `estimate`.
    std::vector<Column> probe_gradients;        ///< In the order of `gradients`.
    std::vector<Column> probe_gradient_errors;  ///< Likewise, or none.
    std::optional<ErrorEstimate> estimate;
    std::optional<MeasuredError> error;
    double inner_product = 0;  ///< Of the sources with the results.
    Warnings warnings;         ///< Those that the job does not have already.
    std::vector<std::string> advice;

    // How it ran.
    int n_threads = 1;
    std::optional<double> work_over_span;
};

/// Whether the tolerance is to hold on average and at every point, as it does unless the job names a norm.
bool holds_in_both_norms(const Job& job);

/// Solves the job, probes and measures the result, and writes the outputs. `call` is the one that read the job.
Outcome run_job(const Job& job, const RunOptions& options, const Call& call);

}  // namespace greenleaf::internal::job
