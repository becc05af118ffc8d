// The whole Poisson jobs from C++, C and Fortran. run.py alternates these with Python's.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "harness.hpp"
#include "poisson.hpp"

// Each returns the result's integral.
extern "C" double whole_job_from_c(int neutral, int n_shells, const double* shells, const char* features);
extern "C" double whole_job_from_fortran(int neutral, int n_shells, const double* shells, const char* features);

namespace bench {
namespace {

constexpr double languages_tolerance = 1e-6;

void measure_languages(const Problem& problem, Counters& counters) {
    std::vector<double> shells;
    for (const auto& [at, exponent, charge] : problem.shells)
        shells.insert(shells.end(), {at[0], at[1], at[2], exponent, charge});
    std::vector<std::string> places;
    for (const Point& place : hints_of(problem))
        places.push_back(fmt::format(R"({{"at": [{}]}})", fmt::join(place, ",")));
    const std::string features = fmt::format(R"({{"features": [{}]}})", fmt::join(places, ","));
    const auto from = [&](auto* job) {
        return [&, job] {
            return job(problem.neutral ? 1 : 0, static_cast<int>(problem.shells.size()), shells.data(),
                       features.c_str());
        };
    };
    const std::map<std::string, std::function<double()>> jobs{
        {"cpp", [&] { return greenleaf::integral(whole_job(callable_of(problem), languages_tolerance, 1)); }},
        {"c", from(whole_job_from_c)},
#ifdef GREENLEAF_FORTRAN
        {"fortran", from(whole_job_from_fortran)},
#endif
    };
    for (const auto& [language, job] : jobs) {
        double integral = 0;
        counters[language + "_ms"] = shortest_ms([&, &run = job] { integral = run(); }, 0.6);
        counters[language + "_integral"] = integral;
    }
}

void measure_points(Counters& counters) {
    const greenleaf::Function<3> potential = whole_job(callable_of(ring()), languages_tolerance, 1);
    std::mt19937_64 random(5);
    std::uniform_real_distribution<double> uniform;
    std::vector<Point> points(1'000'000);
    for (Point& x : points) x = {uniform(random), uniform(random), uniform(random)};
    counters["cpp_ms"] = shortest_ms([&] { potential(points, {.max_threads = 1}); }, 0);
}

const Registration language_benchmarks([] {
    add("languages/three", [](Counters& counters) { measure_languages(three(), counters); });
    add("languages/ring", [](Counters& counters) { measure_languages(ring(), counters); });
    add("languages/a million points", measure_points);
});

}  // namespace
}  // namespace bench
