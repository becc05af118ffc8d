// The sanitizers map terabytes, so they cannot run under these limits.
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define GREENLEAF_UNDER_SANITIZER
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define GREENLEAF_UNDER_SANITIZER
#endif

#ifndef GREENLEAF_UNDER_SANITIZER

#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

/// Whether the test case `name` passes in a new process of this program, which has `resource` limited to `bytes`.
bool passes_under_limit(const std::string& name, int resource, rlim_t bytes) {
    const std::string filter = "--test-case=" + name;
    const pid_t child = fork();
    if (child == 0) {
        const rlimit limit{bytes, bytes};
        if (setrlimit(resource, &limit) == 0) {
            execl("/proc/self/exe", "test_api", filter.c_str(), "--no-skip", "--minimal", nullptr);
        }
        _exit(1);
    }
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

/// Twice over, since what the first call gives back to the heap must serve the next.
void check_refusal_names(const char* limit) {
    const Operator poisson(unit_space<2>({.max_memory_gb = 100}), kernels::poisson());
    const auto noise = [](const Point<2>& x) { return std::sin(1e7 * x[0] * x[1]); };
    const Execution two_threads{.max_threads = 2};
    for (int turn = 0; turn < 2; ++turn) {
        CHECK_THROWS_WITH_AS(poisson(noise, two_threads), doctest::Contains(limit), ToleranceError);
        // This takes over 30 MB.
        CHECK(poisson.apply_to_each(std::vector<Source<2>>(200, bump<2>()), {.max_threads = 1}).size() == 200);
    }
}

TEST_CASE("in a child: address space" * doctest::skip()) {
    check_refusal_names("address-space limit");
}

TEST_CASE("in a child: data" * doctest::skip()) {
    check_refusal_names("data limit");
}

TEST_CASE("under a resource limit a call is told of it, and later calls work") {
    CHECK(passes_under_limit("in a child: address space", RLIMIT_AS, 500000000));
    CHECK(passes_under_limit("in a child: data", RLIMIT_DATA, 200000000));
}

}  // namespace
}  // namespace greenleaf::test

#endif
