#include "tasks/cgroups.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <limits>
#include <sstream>

namespace greenleaf::internal::tasks {

std::vector<std::string> lines_of(const std::string& file) {
    std::vector<std::string> lines;
    std::ifstream stream(file);
    for (std::string line; std::getline(stream, line);) lines.push_back(line);
    return lines;
}

std::optional<double> number_in(const std::vector<std::string>& lines, std::string_view label) {
    for (const std::string& line : lines) {
        if (!line.starts_with(label)) continue;
        const std::size_t start = std::min(line.find_first_not_of(" \t", label.size()), line.size());
        std::uint64_t number = 0;
        if (std::from_chars(line.data() + start, line.data() + line.size(), number).ec == std::errc()) {
            return static_cast<double>(number);
        }
    }
    return std::nullopt;
}

std::vector<Cgroup> cgroups_of(const std::string& root, const std::string& controller) {
    std::vector<Cgroup> groups;
    for (const std::string& line : lines_of(root + "/proc/self/cgroup")) {
        std::istringstream fields(line);
        std::string number;
        std::string controllers;
        std::string path;
        std::getline(std::getline(std::getline(fields, number, ':'), controllers, ':'), path);
        const int version = controllers.empty() ? 2 : 1;
        if (version == 1 && ("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;

        const std::string mount = root + "/sys/fs/cgroup" + (version == 1 ? "/" + controller : "");
        for (; path.starts_with('/') && path != "/"; path.erase(path.rfind('/'))) {
            groups.push_back({mount + path, version});
        }
        groups.push_back({mount, version});
    }
    return groups;
}

int threads_in_cpu_quota(const std::string& root) {
    double n_threads = std::numeric_limits<int>::max();
    for (const auto& [folder, version] : cgroups_of(root, "cpu")) {
        // Version 2 has the quota and its period on one line. "No quota" is "max" there, and -1 in version 1.
        const std::vector<std::string> lines = lines_of(folder + (version == 1 ? "/cpu.cfs_quota_us" : "/cpu.max"));
        const std::optional<double> quota = number_in(lines);
        if (!quota) continue;
        const std::optional<double> period = version == 1 ? number_in(lines_of(folder + "/cpu.cfs_period_us"))
                                                          : number_in(lines, lines[0].substr(0, lines[0].find(' ')));
        if (period) n_threads = std::min(n_threads, std::max(1.0, std::ceil(*quota / *period)));
    }
    return static_cast<int>(n_threads);
}

}  // namespace greenleaf::internal::tasks
