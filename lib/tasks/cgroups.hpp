#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

// The limits that batch systems and containers set. Throughout, `root` is the folder that holds `proc` and `sys`.

/// The list is empty if the file cannot be read.
std::vector<std::string> lines_of(const std::string& file);

/// The whole number, 0 or more, that follows `label` at the start of a line.
std::optional<double> number_in(const std::vector<std::string>& lines, std::string_view label = {});

struct Cgroup {
    std::string folder;
    int version;
};

/// The process's groups in which `controller` may set a limit, and all their ancestors. A container may see its own
/// group as the top, so some of the folders may be missing.
std::vector<Cgroup> cgroups_of(const std::string& root, const std::string& controller);

/// How many threads it takes to use up the tightest quota of processor time, or the largest `int` if there is none.
int threads_in_cpu_quota(const std::string& root);

}  // namespace greenleaf::internal::tasks
