#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "facade/bound_states.hpp"
#include "facade/dielectric.hpp"
#include "facade/esp.hpp"
#include "facade/files.hpp"
#include "facade/operators.hpp"
#include "spec/json.hpp"
#include "spec/read_function.hpp"

namespace greenleaf::internal::spec {

enum class Task { apply, project, bound_states, esp };

/// A job that has been checked as far as it can be without solving it.
struct Job {
    Task task = Task::apply;
    SpacePtr space;
    bool names_norm = false;

    OperatorPtr convolution;  ///< For `apply`.
    std::string operator_description;
    std::optional<WallValues> wall_values;
    std::optional<DielectricSpec> dielectric;  ///< In place of `convolution`.

    JobFunction source;  ///< For `bound_states` the potential, unless that is given by `nuclei`.
    JobFunction exact;   ///< Without components if the job has none.
    std::vector<Nucleus> nuclei;
    int n_states = 1;
    std::optional<EspProblem> esp;

    bool wants_gradient = false;
    std::vector<OutputRequest> outputs;  ///< For `bound_states`, all of the first state's, then the next one's.
    OutputDefaults defaults;             ///< It holds the probes.

    std::vector<std::filesystem::path> inputs;  ///< The job's file, and all those that it names to be read.
    std::vector<std::string> notes;             ///< A line on each that was.
    std::vector<std::string> remarks;           ///< On what was chosen for the user.
    Warnings warnings;
};

/// To inspect a job's operator, it needs no source and its outputs need not be writable.
enum class Purpose { run, inspect };

/// Where a job came from.
struct JobOrigin {
    std::filesystem::path folder{};  ///< Paths in the job are relative to it.
    std::filesystem::path file{};    ///< No output may replace it. Empty if the job is only text.
};

/// Throws `InputError`, naming the key.
Job read_job(const Json& json, const JobOrigin& origin, Purpose purpose, const Call& call);

}  // namespace greenleaf::internal::spec
