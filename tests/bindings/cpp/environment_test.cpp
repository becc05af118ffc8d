#include <doctest/doctest.h>

#include <cfenv>
#include <clocale>
#include <cstdlib>
#include <locale>
#include <mutex>
#include <thread>

#include "bindings/cpp/support.hpp"

#ifndef GREENLEAF_PLAIN_THREADS
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#endif

namespace greenleaf::test {
namespace {

TEST_CASE("the caller's rounding and traps change no bit, and are left as they were") {
    // Of a formula, since the rounding of a user's own arithmetic is the user's affair.
    const auto solve = [] {
        const Operator screened(unit_space<2>({.tolerance = 1e-5}), R"({"kind": "helmholtz", "mu": 0.3})");
        const Function<2> result = screened(Source<2>::formula("exp(-900 * ((x - 0.1)^2 + (y - 0.7)^2)) / 3"));
        return fingerprint(derivative(result * result, 0));
    };
    const Fingerprint expected = solve();

    constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW;
    std::fenv_t saved{};
    std::feholdexcept(&saved);
    std::fesetround(FE_DOWNWARD);
    feenableexcept(traps);
    const int enabled = fegetexcept();  // some processors have no traps
    const Fingerprint found = solve();
    const bool is_kept = std::fegetround() == FE_DOWNWARD && fegetexcept() == enabled;
    fedisableexcept(traps);
    const volatile double smallest = std::numeric_limits<double>::min();
    const volatile double subnormal = smallest / 4;
    const volatile double one = 1;
    const volatile double tenth = one / 10;
    std::fesetenv(&saved);

    CHECK(found == expected);
    CHECK(is_kept);
    CHECK(subnormal > 0);
    CHECK(tenth < 0.1);
}

/// Whether the thread computes with subnormals and rounds as `rounding` says, which is to nearest or upward.
bool has_mode(int rounding) {
    const volatile double smallest = std::numeric_limits<double>::min();
    const volatile double subnormal = smallest / 4;
    const volatile double sum = 1 + smallest;
    return subnormal > 0 && (sum > 1) == (rounding == FE_UPWARD) && std::fegetround() == rounding;
}

TEST_CASE("a thread that a callable starts has the standard floating-point mode") {
    std::once_flag once;
    bool is_standard = false;
    const auto source = [&](const Point<1>& x) {
        std::call_once(once, [&] { std::thread([&] { is_standard = has_mode(FE_TONEAREST); }).join(); });
        return x[0];
    };
    project(unit_space<1>(), source);
    CHECK(is_standard);
}

#ifndef GREENLEAF_PLAIN_THREADS
bool tasks_have_mode(int rounding) {
    std::atomic<int> n_others = 0;
    tbb::parallel_for(0, 1000, [&](int /*task*/) { n_others += has_mode(rounding) ? 0 : 1; });
    return n_others == 0;
}

/// Runs `body` on a thread that has no arena yet, in an application that rounds as `rounding` says.
template <class Body>
void on_new_thread(int rounding, const Body& body) {
    std::thread([&] {
        std::fesetround(rounding);
        body();
    }).join();
}

TEST_CASE("the application's TBB tasks keep its floating-point mode, wherever its first call is made") {
    const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, 4);
    const Space<2> space = unit_space<2>({.tolerance = 1e-3});
    for (const int rounding : {FE_TONEAREST, FE_UPWARD}) {
        for (const int cap : {0, 1}) {
            CAPTURE(rounding);
            CAPTURE(cap);
            const auto keeps_mode = [&] {
                project(space, bump<2>(30), {.max_threads = cap});
                return has_mode(rounding) && tasks_have_mode(rounding);
            };
            on_new_thread(rounding, [&] { CHECK((keeps_mode() && keeps_mode())); });
            on_new_thread(rounding, [&] {
                tbb::task_arena arena(4);
                CHECK(arena.execute(keeps_mode));
                CHECK(arena.execute([&] { return tasks_have_mode(rounding); }));
                CHECK(tasks_have_mode(rounding));
            });
            on_new_thread(rounding, [&] {
                tbb::parallel_for(0, 8, [&](int /*task*/) { CHECK(keeps_mode()); });
                CHECK(tasks_have_mode(rounding));
            });
        }
    }
}

TEST_CASE("an arena that a callable is the first to use keeps its subnormals") {
    tbb::task_arena arena(2);
    const auto source = [&](const Point<1>& x) { return arena.execute([&] { return x[0]; }); };
    project(unit_space<1>({.tolerance = 1e-3}), source, {.max_threads = 1});
    CHECK(arena.execute([] { return tasks_have_mode(FE_TONEAREST); }));
}
#endif

class DecimalCommas : public std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
};

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread is at work
/// For its lifetime C++ and, where the build could make such a locale, C write 1234.5 as 1.234,5.
class CommaLocale {
public:
    CommaLocale() {
        std::locale::global(std::locale(std::locale::classic(), new DecimalCommas));
#ifdef GREENLEAF_LOCALE_FOLDER
        setenv("LOCPATH", GREENLEAF_LOCALE_FOLDER, 1);
        REQUIRE(std::setlocale(LC_NUMERIC, "commas") != nullptr);
#endif
    }
    ~CommaLocale() { std::locale::global(std::locale::classic()); }
    CommaLocale(const CommaLocale&) = delete;
    CommaLocale& operator=(const CommaLocale&) = delete;

    static bool is_in_force() {
#ifdef GREENLEAF_LOCALE_FOLDER
        if (*std::localeconv()->decimal_point != ',') return false;
#endif
        return std::use_facet<std::numpunct<char>>(std::locale()).decimal_point() == ',';
    }
};
// NOLINTEND(concurrency-mt-unsafe)

TEST_CASE("a locale with decimal commas changes no result and no file, and is left in force") {
    const auto solve_and_save = [] {
        const Scratch folder;
        const Space<3> space({.lower = {-0.25, 0, 0}, .upper = {1, 1.5, 1}}, {.tolerance = 1e-3});
        const Operator heat(space, R"({"kind": "heat", "time": 0.0125, "scale": "1234.5"})");
        const Function<3> result = heat(Source<3>::formula("exp(-a * (x - 0.5)^2) * (y + 0.25 * z)", {{"a", "7.5"}}));
        std::vector<std::string> files;
        for (const std::string name : {"u.cube", "u.npy", "u.vti", "u.csv"}) {
            save(result, folder / name, {.points = {{12, 11, 10}}});
            files.push_back(folder.read(name));
        }
        for (const std::string name : {"u.svg", "u.png", "u.glf"}) {
            save(result, folder / name);
            files.push_back(folder.read(name));
        }
        return std::pair(files, fingerprint(project(space, Source<3>::file(folder / "u.cube"))));
    };
    const auto expected = solve_and_save();
    const CommaLocale commas;
    CHECK(solve_and_save() == expected);
    CHECK(CommaLocale::is_in_force());
}

}  // namespace
}  // namespace greenleaf::test
