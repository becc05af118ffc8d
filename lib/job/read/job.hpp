#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/write/output.hpp"
#include "job/json/json.hpp"
#include "job/read/read_function.hpp"
#include "operator/drive/convolution.hpp"
#include "solver/nuclei.hpp"

namespace greenleaf::internal::job {

enum class Task { apply, project, bound_states };

/// A job that has been checked as far as it can be without solving it.
struct Job {
    Task task = Task::apply;
    SpacePtr space;

    std::optional<Convolution> convolution;  ///< For `apply`.
    std::string operator_description;

    SourceSet source;  ///< For `bound_states` the potential, unless that is given by `nuclei`.
    SourceSet exact;   ///< Without components if the job has none.
    std::vector<PointCharge> nuclei;
    int n_states = 1;

    bool wants_gradient = false;
    std::vector<OutputRequest> outputs;  ///< For `bound_states`, all of the first state's, then the next one's.
    OutputDefaults defaults;             ///< It holds the probes.

    std::vector<std::filesystem::path> inputs;  ///< The files that were read.
    std::vector<std::string> notes;             ///< A line on each of them.
    std::vector<std::string> warnings;
};

/// To inspect a job's operator, it needs no source and its outputs need not be writable.
enum class Purpose { run, inspect };

/// Paths in the job are relative to its `file`, which is empty for standard input. Throws `InputError`, naming the key.
Job read_job(const Json& json, const std::filesystem::path& file, Purpose purpose, Context& context);

}  // namespace greenleaf::internal::job
