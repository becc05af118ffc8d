#include "tasks/system_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "tasks/cgroups.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace greenleaf::internal::tasks {
namespace {

/// A reserve for what grows between two readings without being counted: tasks, matrices, stacks and the pools' slabs.
constexpr double reserved_bytes = 32e6;
constexpr double reserved_share = 0.05;

/// The C library maps this much at once when a thread's heap grows.
constexpr double thread_heap_bytes = 64 << 20;

constexpr double kibibyte = 1024;

/// Where one version of cgroups keeps its figures.
struct CgroupFiles {
    const char* limit;
    const char* usage;
    const char* active_cache;
    const char* inactive_cache;
};
constexpr CgroupFiles cgroup_v1{"/memory.limit_in_bytes", "/memory.usage_in_bytes", "total_active_file ",
                                "total_inactive_file "};
constexpr CgroupFiles cgroup_v2{"/memory.max", "/memory.current", "active_file ", "inactive_file "};

double machine_bytes() {
    return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
}

void tighten(SystemLimit& tightest, std::string_view name, double bytes, double used) {
    const double room = (1 - reserved_share) * bytes - reserved_bytes - used;
    if (room < tightest.room) tightest = {name, bytes, room};
}

void tighten_by_cgroup(SystemLimit& tightest, const Cgroup& group) {
    const CgroupFiles& files = group.version == 1 ? cgroup_v1 : cgroup_v2;
    const std::optional<double> limit = number_in(lines_of(group.folder + files.limit));
    // Version 1 writes "no limit" as a number near 2^63.
    if (!limit || *limit >= 0x1p62) return;
    // The system drops cached files before it kills.
    const std::vector<std::string> figures = lines_of(group.folder + "/memory.stat");
    const double cache =
        number_in(figures, files.active_cache).value_or(0) + number_in(figures, files.inactive_cache).value_or(0);
    const double used = number_in(lines_of(group.folder + files.usage)).value_or(0) - cache;
    tighten(tightest, "the cgroup's memory limit", *limit, std::max(used, 0.0));
}

}  // namespace

SystemLimit tightest_system_limit(const std::string& root) {
    const std::vector<std::string> status = lines_of(root + "/proc/self/status");
    const auto in_use = [&](std::string_view label) { return kibibyte * number_in(status, label).value_or(0); };
    const double swap = kibibyte * number_in(lines_of(root + "/proc/meminfo"), "SwapTotal:").value_or(0);

    SystemLimit tightest{.name = {}, .room = HUGE_VAL};
    tighten(tightest, "the machine's memory", machine_bytes() + swap, in_use("VmRSS:") + in_use("VmSwap:"));
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        tighten(tightest, "the address-space limit (ulimit -v)", static_cast<double>(limit.rlim_cur),
                in_use("VmSize:") + thread_heap_bytes);
    }
    if (rlimit limit{}; getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        tighten(tightest, "the data limit (ulimit -d)", static_cast<double>(limit.rlim_cur), in_use("VmData:"));
    }
    for (const Cgroup& group : cgroups_of(root, "memory")) tighten_by_cgroup(tightest, group);
    return tightest;
}

double spare_heap_bytes() {
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
    return static_cast<double>(mallinfo2().fordblks);
#else
    return 0;
#endif
}

double default_memory_gb() {
    return 1e-9 * machine_bytes() / 2;
}

}  // namespace greenleaf::internal::tasks
