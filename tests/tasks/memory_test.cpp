#include "tasks/memory.hpp"

#include <doctest/doctest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <optional>

#include "greenleaf/errors.hpp"
#include "tasks/arena.hpp"
#include "tasks/cgroups.hpp"
#include "tasks/graph.hpp"
#include "tasks/mock_system.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::tasks {
namespace {

using doctest::Contains;
using test::MockSystem;
using tree::Block;

constexpr std::size_t megabyte = 1000000;
constexpr std::size_t lanes_in_a_megabyte = megabyte / sizeof(simd::Lanes);

/// Whether `limit` is a cgroup's of 400 MB, and leaves what is not `used` but for its reserve.
bool is_cgroup_with(const SystemLimit& limit, double used) {
    return limit.name == "the cgroup's memory limit" && limit.bytes == 400e6 && limit.room <= 400e6 - used &&
           limit.room >= 340e6 - used;
}

TEST_CASE("the ancestor with the least room sets a version 2 cgroup's limit, and cached files count as free") {
    const MockSystem system;
    system.write("proc/self/cgroup", "0::/batch/job/step\n");
    system.write("sys/fs/cgroup/batch/job/step/memory.max", "max\n");
    system.write("sys/fs/cgroup/batch/job/memory.max", "350000000\n");
    system.write("sys/fs/cgroup/batch/job/memory.current", "10000000\n");
    system.write("sys/fs/cgroup/batch/memory.max", "400000000\n");
    system.write("sys/fs/cgroup/batch/memory.current", "390000000\n");
    system.write("sys/fs/cgroup/batch/memory.stat", "anon 200000000\ninactive_file 100000000\nactive_file 90000000\n");
    CHECK(is_cgroup_with(tightest_system_limit(system.root()), 200e6));
}

TEST_CASE("a version 1 cgroup is found in a container, which sees its own group as the top") {
    const MockSystem system;
    system.write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n0::/\n");
    system.write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n");
    system.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "400000000\n");
    system.write("sys/fs/cgroup/memory/memory.usage_in_bytes", "250000000\n");
    system.write("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 150000000\n");
    CHECK(is_cgroup_with(tightest_system_limit(system.root()), 100e6));

    system.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    CHECK(tightest_system_limit(system.root()).name != "the cgroup's memory limit");
}

TEST_CASE("a call is held to what its cgroup leaves, also when others take it meanwhile") {
    const MockSystem system;
    system.write("proc/self/cgroup", "0::/job\n");
    system.write("sys/fs/cgroup/job/memory.max", "1000000000\n");
    system.write("sys/fs/cgroup/job/memory.current", "100000000\n");
    const MemoryAccount::Owner account = MemoryAccount::open(50, system.root());
    const MemoryScope scope(*account);
    MemoryCharge charge(100 * megabyte);
    CHECK(account->limit() > 700e6);
    CHECK(account->limit() < 900e6);

    system.write("sys/fs/cgroup/job/memory.current", "900000000\n");
    CHECK_THROWS_WITH_AS(charge.add(400 * megabyte),
                         Contains("the cgroup's memory limit, which is 1 GB and holds max_memory_gb"), ToleranceError);
    CHECK(account->held() == 100e6);
}

TEST_CASE("the blocks of all of a call's tasks share its limit, and give their room back") {
    test::in_arena(4, [] {
        Context context({}, nullptr, 0.0105);
        std::vector<Block> blocks(11);
        const auto fill = [&](std::size_t n) {
            for_each_index(context, "fill", n, [&](std::size_t i) { blocks[i] = Block(lanes_in_a_megabyte); });
        };
        fill(10);
        CHECK(context.memory_limit() == doctest::Approx(10.5e6));
        CHECK(context.memory_room() == doctest::Approx(0.5e6).epsilon(0.02));
        blocks = std::vector<Block>(11);
        CHECK(context.memory_room() == context.memory_limit());
        CHECK_THROWS_WITH_AS(fill(11), Contains("max_memory_gb (now 0.0105)"), ToleranceError);
    });
}

TEST_CASE("a pool is charged for the most blocks that were out at once") {
    const Context context({}, nullptr, 0.0035);
    const MemoryScope scope(context.memory());
    {
        tree::BlockPool<simd::Lanes> pool(lanes_in_a_megabyte - 1);  // it adds a cache line
        for (int n = 0; n < 20; ++n) pool.take();
        CHECK(context.memory().held() == 1e6);
        const std::array out{pool.take(), pool.take(), pool.take()};
        CHECK(context.memory().held() == 3e6);
        CHECK_THROWS_AS(pool.take(), ToleranceError);
    }
    CHECK(context.memory().held() == 0);
}

TEST_CASE("a padded block is zero beyond its size, whatever was there before") {
    tree::BlockPool<simd::Lanes> pool(50);
    for (const std::size_t size : {20, 50, 3, 30, 10}) {
        const auto block = pool.take(size);
        CHECK(tree::norm_of({block.get() + size, 50 - size}) == 0);
        std::fill_n(block.get(), size, simd::Lanes{{1, 1, 1, 1, 1, 1, 1, 1}});
    }
}

TEST_CASE("freed blocks beyond 128 MB go back to the system") {
    if (!allocate(1).get_deleter().is_scalable) return;  // a sanitizer keeps freed memory
    const auto resident = [] { return 1024 * *number_in(lines_of("/proc/self/status"), "VmRSS:"); };
    const double before = resident();
    std::vector<Block> blocks(4000);
    for (Block& block : blocks) block = Block::zeros(lanes_in_a_megabyte / 10);
    CHECK(resident() > before + 270e6);
    blocks.clear();
    CHECK(resident() < before + 150e6);
}

TEST_CASE("a child that is forked while the allocator is in use can free its parent's blocks and make its own") {
    Block inherited = Block::zeros(1000);
    const AllocatorInUse other_thread;
    const pid_t child = fork();
    if (child == 0) {
        inherited = Block::zeros(2000);
        _exit(!allocate(1).get_deleter().is_scalable && tree::norm_of(inherited.view()) == 0 ? 0 : 1);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK(status == 0);
}

TEST_CASE("a block stays with the call that made it, which may be nested or over") {
    const Context outer;
    const MemoryScope scope(outer.memory());
    std::optional<Block> block;
    {
        Context inner;
        for_each_index(inner, "make", 1, [&](std::size_t) { block = Block::zeros(lanes_in_a_megabyte); });
        CHECK(inner.memory().held() >= 1e6);
        CHECK(outer.memory().held() == 0);
    }
    const Block copy = Block::copy_of(block->view(), block->size());
    const double held = outer.memory().held();
    CHECK(held >= 1e6);
    block.reset();
    CHECK(outer.memory().held() == held);
}

}  // namespace
}  // namespace greenleaf::internal::tasks
