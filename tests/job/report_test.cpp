#include "job/report/report.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "job/report/summary.hpp"
#include "job/support.hpp"

namespace greenleaf::internal::job {
namespace {

using std::numbers::pi;

/// -Δu = 1 + cos(2πx) on a periodic square, so that u = cos(2πx) / 4π² once the mean is removed.
constexpr std::string_view wave = R"-({
    "domain": {"lower": [0, 0], "upper": [1, 1], "boundary": "periodic"}, "tolerance": 1e-8,
    "operator": {"kind": "poisson"}, "source": {"formula": "1 + cos(2*pi*x)"},
    "probes": [[0.125, 0.3], [1, 1]], "gradient": true})-";
constexpr double height = 1 / (4 * pi * pi);

class Run {
public:
    explicit Run(std::string_view text, const std::vector<std::string>& assignments = {}) {
        const RunnableJob job = job_from(text, assignments);
        const Outcome outcome = run_job(job, {}, Execution{});
        report_ = parse_json(to_text(report_of(job, outcome)));
        summary_ = summary_of(job, outcome);
    }

    Entry operator[](std::string_view key) const { return Entry(report_).require(key, "it in the report"); }
    double operator()(std::string_view key, std::string_view inner) const {
        return (*this)[key].require(inner, "it in the report").number();
    }
    [[nodiscard]] bool says(std::string_view words) const { return summary_.find(words) != std::string::npos; }

private:
    Json report_;
    std::string summary_;
};

bool near(double found, double exact) {
    return std::abs(found - exact) <= 1e-7 * std::abs(exact);
}

TEST_CASE("the report's numbers are those of the closed form") {
    const Run run(wave);
    CHECK(near(run["probes"].numbers().at(0), height * std::sqrt(0.5)));
    CHECK(near(run["probes"].numbers().at(1), height));
    const std::vector<double> gradient = run["probe_gradients"].items().at(0).numbers();
    CHECK(near(gradient.at(0), -2 * pi * height * std::sqrt(0.5)));
    CHECK(std::abs(gradient.at(1)) <= 1e-8);
    CHECK(near(run("source", "integral"), 1));
    CHECK(near(run("result", "norm"), height * std::sqrt(0.5)));
    CHECK(std::abs(run("result", "integral")) <= 1e-8 * height);
    CHECK(near(run["inner_product"].number(), height / 2));
    CHECK(run["mean_removed"].truth());
    CHECK(run.says("mean was removed"));
    CHECK(run["warnings"].items().empty());
}

TEST_CASE("the measured error is the distance to exact, and a large one is warned of") {
    // The added term is orthogonal to u and has a hundredth of its norm.
    const Run run(wave, {"exact.formula=(cos(2*pi*x) + 0.01*cos(2*pi*y)) / (4*pi^2)"});
    CHECK(std::abs(run("error", "l2") - 0.01 / std::hypot(1, 0.01)) <= 1e-7);
    CHECK(std::abs(run("error", "max") - 0.01 / 1.01) <= 1e-4);
    CHECK(run["warnings"].items().at(0).text().find("differs from exact") != std::string::npos);
}

TEST_CASE("a vector source gives a list at each probe, and a gradient for each component") {
    const Run run(wave, {R"-(source=[{"formula": "cos(2*pi*x)"}, {"formula": "3*sin(2*pi*y)"}])-"});
    const std::vector<double> values = run["probes"].items().at(0).numbers();
    CHECK(near(values.at(0), height * std::sqrt(0.5)));
    CHECK(near(values.at(1), 3 * height * std::sin(0.6 * pi)));
    const std::vector<double> of_second = run["probe_gradients"].items().at(0).items().at(1).numbers();
    CHECK(near(of_second.at(1), 6 * pi * height * std::cos(0.6 * pi)));
    CHECK(near(run["inner_product"].number(), 5 * height));
}

TEST_CASE("a Gaussian's charge is its integral in every dimension") {
    const std::string job = R"({"task": "project", "tolerance": 1e-9,
                                "source": {"gaussians": [{"exponent": 50, "charge": -3}]}})";
    for (const auto& [lower, upper, at] : {std::array<std::string, 3>{"[-1]", "[1]", "[0.1]"},
                                           {"[-1,-1]", "[1,1]", "[0.1,0]"},
                                           {"[-1,-1,-1]", "[1,1,1]", "[0.1,0,0]"}}) {
        const Run run(job, {"domain.lower=" + lower, "domain.upper=" + upper, "source.gaussians[0].at=" + at});
        CHECK(near(run("source", "integral"), -3));
    }
}

TEST_CASE("a job can be projected without editing it, with a warning on the unused operator") {
    const Run run(wave, {"task=project", "norm=h1", "exact.formula=1 + cos(2*pi*x)"});
    CHECK(near(run["probes"].numbers().at(1), 2));
    CHECK(near(run["probe_gradients"].items().at(0).numbers().at(0), -2 * pi * std::sqrt(0.5)));
    CHECK(run("error", "h1") <= 1e-8);
    CHECK(run["warnings"].items().at(0).text() == "operator is not used by the task project");
}

TEST_CASE("each probe has an estimate of its own, and the max norm is advised where it would do better") {
    constexpr std::string_view charge = R"({
        "domain": {"lower": [-500, -500, -500], "upper": [500, 500, 500]}, "tolerance": 1e-3,
        "operator": {"kind": "coulomb"}, "source": {"gaussians": [{"at": [0, 0, 0], "exponent": 1, "charge": 1}]},
        "probes": [[1e-9, 0, 0], [0.5, 0, 0], [2, 0, 0], [10, 0, 0], [300, 0, 0]]})";
    const std::array distances{1e-9, 0.5, 2.0, 10.0, 300.0};
    for (const std::string norm : {"l2", "max"}) {
        const Run run(charge, {"norm=" + norm});
        const std::vector<double> values = run["probes"].numbers();
        const std::vector<double> errors = run["probe_errors"].numbers();
        for (std::size_t n = 0; n < distances.size(); ++n) {
            CHECK(std::abs(values.at(n) - std::erf(distances[n]) / distances[n]) <= errors.at(n));
        }
        CHECK(errors.front() <= (norm == "max" ? 1e-3 * values.front() : 0.5));
        CHECK(errors.back() <= 1e-3);
        CHECK(run["error_estimate"].number() <= 1e-3);
        CHECK(run["error_parts"].members().size() == 8);
        CHECK(run.says(" ± "));
        CHECK(run.says("error estimate"));
        CHECK(run.says(R"(use "norm": "max")") == (norm == "l2"));
    }
}

}  // namespace
}  // namespace greenleaf::internal::job
