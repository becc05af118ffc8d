#include "tasks/cgroups.hpp"

#include <doctest/doctest.h>

#include <limits>

#include "tasks/mock_system.hpp"

namespace greenleaf::internal::tasks {
namespace {

constexpr int unlimited = std::numeric_limits<int>::max();

TEST_CASE("the tightest CPU quota among a version 2 cgroup's ancestors sets the threads, rounded up") {
    const test::MockSystem system;
    CHECK(threads_in_cpu_quota(system.root()) == unlimited);
    system.write("proc/self/cgroup", "0::/batch/job/step\n");
    system.write("sys/fs/cgroup/batch/job/step/cpu.max", "max 100000\n");
    CHECK(threads_in_cpu_quota(system.root()) == unlimited);
    system.write("sys/fs/cgroup/batch/job/cpu.max", "400000 50000\n");
    CHECK(threads_in_cpu_quota(system.root()) == 8);
    system.write("sys/fs/cgroup/batch/cpu.max", "250000 100000\n");
    CHECK(threads_in_cpu_quota(system.root()) == 3);
    system.write("sys/fs/cgroup/cpu.max", "1000 100000\n");
    CHECK(threads_in_cpu_quota(system.root()) == 1);
}

TEST_CASE("a version 1 CPU quota is found in a container, and not in the group of another controller") {
    const test::MockSystem system;
    system.write("proc/self/cgroup", "6:cpuset:/other\n5:cpuacct,cpu:/docker/abc\n0::/\n");
    for (const std::string group : {"", "other/"}) {
        system.write("sys/fs/cgroup/cpu/" + group + "cpu.cfs_period_us", "100000\n");
        system.write("sys/fs/cgroup/cpu/" + group + "cpu.cfs_quota_us", group.empty() ? "-1\n" : "100000\n");
    }
    CHECK(threads_in_cpu_quota(system.root()) == unlimited);
    system.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "400000\n");
    CHECK(threads_in_cpu_quota(system.root()) == 4);
}

}  // namespace
}  // namespace greenleaf::internal::tasks
