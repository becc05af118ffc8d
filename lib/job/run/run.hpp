#pragma once

#include <functional>
#include <nlohmann/json.hpp>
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
    std::vector<Field> sources;                             ///< One for each result, or none.
    std::vector<Field> results;                             ///< The components, or the states.
    std::vector<Field> gradients;                           ///< Entry result * dimension + axis, or none.
    std::vector<std::pair<Field, OutputDefaults>> written;  ///< What each output shows, if not the results.
    double inner_product = 0;                               ///< That of the sources with the results.
    double imaginary_product = 0;  ///< Its imaginary part, for which the sources are conjugated.
    bool mean_removed = false;
    std::optional<ErrorEstimate> estimate;
    std::optional<MeasuredError> error;

    std::vector<Column> probes;                 ///< One for each result.
    std::vector<Column> probe_errors;           ///< Likewise, or none if there is no `estimate`.
    std::vector<Column> probe_gradients;        ///< In the order of `gradients`.
    std::vector<Column> probe_gradient_errors;  ///< Likewise, or none.

    Json report = Json::object();  ///< The task's own keys of the report.
    std::string summary;           ///< The task's own lines of the summary.
    Warnings warnings;             ///< Those that the job does not have already.
    std::vector<std::string> advice;

    Seconds seconds;
    int n_threads = 1;
    std::optional<double> work_over_span;
};

/// The one or two parts of the state `number`, counted from 0.
std::vector<Field> state_of(const Job& job, const Outcome& outcome, std::size_t number);

/// Solves a job that has been read, probes the result, and describes it.
using TaskRun = std::function<Outcome(const Job&, const RunOptions&, const Call&)>;

struct RunnableJob : Job {
    TaskRun run;
};

/// Throws `InputError`, naming the key.
RunnableJob read_job(const Json& json, const JobOrigin& origin, const Call& call);

/// Runs the job's task, writes the outputs and measures the error. `call` is the one that read the job.
Outcome run_job(const RunnableJob& job, const RunOptions& options, const Call& call);

}  // namespace greenleaf::internal::job
