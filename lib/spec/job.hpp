#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "facade/files.hpp"
#include "facade/operators.hpp"
#include "spec/job_domain.hpp"
#include "spec/read_operator.hpp"

namespace greenleaf::internal::spec {

/// What the tasks have in common. It has been checked as far as it can be without solving it.
struct Job {
    std::string_view task;
    SpacePtr space;
    bool names_norm = false;
    bool holds_in_both_norms = false;            ///< The tolerance is to hold on average and at every point.
    std::optional<double> tolerance_in_hartree;  ///< If a task has this, it replaces the tolerances of the space.

    OperatorPtr convolution;
    std::string operator_description;
    std::optional<WallValues> wall_values;
    JobFunction source;
    bool result_is_vector = false;
    JobFunction exact;  ///< It has no components if the job gives none.
    int n_states = 0;   ///< The results are this many separate functions, or else the components of one.

    bool wants_gradient = false;
    std::vector<OutputRequest> outputs;  ///< With states, all of the first one's come before the next one's.
    OutputDefaults defaults;             ///< This also holds the probes, and says whether the results are complex.

    std::vector<std::filesystem::path> inputs;  ///< The job's file, and all those that it names to be read.
    std::vector<std::string> notes;             ///< A line on each file that was read.
    std::vector<std::string> remarks;           ///< A line on each choice that was made for the user.
    Warnings warnings;
};

struct JobOrigin {
    std::filesystem::path folder{};  ///< Paths in the job are relative to it.
    std::filesystem::path file{};    ///< No output may replace it. It is empty if the job is only text.
};

/// The steps from which a task puts together its reading of a job. Each throws `InputError`, naming the key.
class JobReader {
public:
    /// Checks the job's keys, and reads its task and definitions. The arguments must outlive the reader.
    JobReader(const Json& json, const JobOrigin& origin, const Call& call);

    /// Reads the files that a function names.
    FunctionParts open(const Entry& function);

    /// `source` may be empty. A box that is chosen for it holds the probes, the outputs and the `cavities`.
    void read_domain(const FunctionParts& source, const std::vector<Cavity>& cavities = {});

    /// A function in the domain. Unless it `may_be_vector`, it has one component.
    JobFunction finish(const Entry& function, const FunctionParts& parts, bool may_be_vector,
                       Complexity complexity = Complexity::real);

    /// Reads the source, the domain and the exact result, and makes the operator if there is a `kernel`.
    void read_source(const Entry& source, const KernelSpec* kernel = nullptr, const std::vector<Cavity>& cavities = {});

    /// Reads the probes, the gradient and the outputs, once the domain is known.
    void read_requests();

    [[nodiscard]] Entry source_entry() const;
    [[nodiscard]] Entry operator_entry() const;
    KernelSpec read_kernel();
    void make_convolution(const KernelSpec& kernel);

    std::vector<Vector> probes_in(const Geometry& geometry);
    [[nodiscard]] std::vector<OutputRequest> requested_outputs() const;

    [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
    [[nodiscard]] const Call& call() const { return call_; }

    /// Says that lengths are in bohr, so that a table of probes must not leave its unit in doubt.
    void fix_unit_of_length() { is_in_bohr_ = true; }

    const Entry root;
    Definitions definitions;
    Job job;

private:
    [[nodiscard]] WallValues read_wall_values(const Entry& entry) const;

    void read_task();

    std::filesystem::path folder_;
    const Call& call_;
    JobDomain domain_;
    bool is_in_bohr_ = false;  ///< A file has fixed the unit of length.
};

}  // namespace greenleaf::internal::spec
