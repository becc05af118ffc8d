// Solves seeded random problems with exact answers, and prints how the true errors compare with their estimates and
// with the tolerance. It fails if any of the manual's claims about them is broken.
//
//     greenleaf_calibrate COUNT [FIRST_SEED] [--each] [--only TEXT]

#include <map>
#include <optional>

#include <fmt/format.h>

#include "calibration/true_error.hpp"

namespace greenleaf::internal::testing {
namespace {

// The claims of docs/accuracy.md.
constexpr double most_error_over_estimate = 1.25;
constexpr double most_estimate_over_error = 10;
constexpr double most_in_the_median = 3;
constexpr double negligible = 0.01;  // of the tolerance
constexpr double rounding = 1e-13;   // the exact answers have errors too
constexpr double least_probes_covered = 0.995;

/// Every so many seeds also draw an application, a flow and points, which take longer than the other problems.
constexpr unsigned seeds_per_application = 10;

/// So many of a cloud's points count as its probes, so that it does not outweigh the other problems.
constexpr std::size_t probes_of_points = 50;

/// Errors are in tolerances.
struct Row {
    std::vector<std::string> groups;
    std::string description;
    std::string fault;
    double error = 0;
    double estimate = 0;
    double rounding = 0;
    bool is_sharp =
        true;  ///< The estimate at points covers the worst placed one, and may be far too high for the others.
    std::vector<double> at_points;
};

std::string fault_of(const Row& row) {
    if (!(row.estimate <= 1)) return "the estimate is over the tolerance";
    if (!(row.error <= 1)) return "the error is over the tolerance";
    if (!(row.error <= most_error_over_estimate * row.estimate + row.rounding)) return "the estimate is too low";
    if (row.is_sharp && row.error > negligible && row.estimate > most_estimate_over_error * row.error)
        return "the estimate is too high";
    return {};
}

/// Nothing unless the description has the text `only`.
std::optional<Row> run(const Problem& problem, unsigned seed, const std::string& only) {
    const auto& [geometry, accuracy] = *problem.space;
    const char* const norm_name = std::array{"l2", "max", "h1"}[static_cast<int>(accuracy.norm)];
    Row row;
    row.groups = {"all",
                  fmt::format("dimension {}", geometry.dimension()),
                  "kind " + problem.kind,
                  fmt::format("norm {}", norm_name),
                  "source " + problem.source,
                  fmt::format("wall {}", tree::name_of(geometry.walls(0).lower))};
    row.description = fmt::format("{:5} {}D {:20} {:9} {:3} {:.0e} order {:2}", seed, geometry.dimension(),
                                  problem.kind, problem.source, norm_name, accuracy.tolerance, accuracy.order);
    if (row.description.find(only) == std::string::npos) return std::nullopt;
    try {
        const Clock::time_point start = Clock::now();
        row.rounding = rounding / accuracy.tolerance;
        if (problem.solve_at_points) {
            AtPointsError found = problem.solve_at_points();
            row.error = found.error / accuracy.tolerance;
            row.estimate = found.estimate / accuracy.tolerance;
            row.is_sharp = false;
            for (std::size_t n = 0; n < found.at_points.size(); n += 1 + found.at_points.size() / probes_of_points)
                row.at_points.push_back(found.at_points[n]);
            row.fault = fault_of(row);
            row.description += fmt::format(" {:6} points {:6.0f} ms error {:.3f} estimate {:.3f}",
                                           found.at_points.size(), 1e3 * seconds_since(start), row.error, row.estimate);
            return row;
        }
        const std::vector<Field> results = problem.solve();
        const double seconds = seconds_since(start);
        const auto& [ledger, size, exempt] = *results.front().accounting;
        TrueError found = true_error_of(problem, results);
        row.error = found.relative / accuracy.tolerance;
        row.estimate = ledger.total() / size / accuracy.tolerance;
        row.at_points = std::move(found.at_points);
        row.fault = fault_of(row);
        row.description += fmt::format(" {:6} leaves {:6.0f} ms error {:.3f} estimate {:.3f} probes {:5.2f} parts",
                                       n_leaves(results.front()), 1e3 * seconds, row.error, row.estimate,
                                       std::ranges::max(row.at_points));
        for (const auto& [part, error] : ledger.parts())
            row.description += fmt::format(" {} {:.3f}", part, error / size / accuracy.tolerance);
    } catch (const Error& error) {
        row.fault = error.what();
    }
    return row;
}

double quantile(std::vector<double> values, double part) {
    std::ranges::sort(values);
    return values.empty() ? 0 : values[std::lround(part * static_cast<double>(values.size() - 1))];
}

struct Spread {
    std::vector<double> errors;
    std::vector<double> over_estimates;  ///< Only of errors that are not negligible.
    std::vector<double> at_points;

    [[nodiscard]] double probes_covered() const {
        return static_cast<double>(std::ranges::count_if(at_points, [](double ratio) { return ratio <= 1; })) /
               static_cast<double>(at_points.size());
    }
};

void print(const std::map<std::string, Spread>& spreads) {
    fmt::print("{:26} {:>5} | {:^27} | {:^20} | {:^15}\n", "", "", "error / tolerance", "error / estimate", "probes");
    fmt::print("{:26} {:>5} | {:>6} {:>6} {:>6} {:>6} | {:>6} {:>6} {:>6} | {:>6} {:>8}\n", "", "runs", "10%", "median",
               "90%", "most", "least", "median", "most", "median", "covered");
    for (const auto& [group, spread] : spreads) {
        const auto& [errors, ratios, at_points] = spread;
        fmt::print("{:26} {:5} | {:6.3f} {:6.2f} {:6.2f} {:6.2f} | {:6.2f} {:6.2f} {:6.2f} | {:6.3f} {:7.2f}%\n", group,
                   errors.size(), quantile(errors, 0.1), quantile(errors, 0.5), quantile(errors, 0.9),
                   quantile(errors, 1), quantile(ratios, 0), quantile(ratios, 0.5), quantile(ratios, 1),
                   quantile(at_points, 0.5), 100 * spread.probes_covered());
    }
}

bool calibrate(unsigned first, unsigned count, bool each, const std::string& only) {
    std::map<std::string, Spread> spreads;
    int n_failed = 0;
    const auto count_in = [&](const std::optional<Row>& found) {
        if (!found) return;
        const Row& row = *found;
        if (each || !row.fault.empty()) fmt::print("{} {}\n", row.description, row.fault);
        std::fflush(stdout);
        n_failed += row.fault.empty() ? 0 : 1;
        for (const std::string& group : row.groups) {
            Spread& spread = spreads[group];
            spread.errors.push_back(row.error);
            if (row.error > negligible) spread.over_estimates.push_back(row.error / row.estimate);
            spread.at_points.insert(spread.at_points.end(), row.at_points.begin(), row.at_points.end());
        }
    };
    for (unsigned seed = first; seed < first + count; ++seed) {
        count_in(run(draw_problem(seed), seed, only));
        if (seed % seeds_per_application != 0) continue;
        for (const auto draw : {draw_application, draw_flow, draw_points, draw_wave})
            count_in(run(draw(seed / seeds_per_application), seed, only));
    }

    print(spreads);
    const Spread& all = spreads.at("all");
    fmt::print("{} passed, {} failed\n", all.errors.size() - n_failed, n_failed);
    return n_failed == 0 && most_in_the_median * quantile(all.over_estimates, 0.5) >= 1 &&
           all.probes_covered() >= least_probes_covered;
}

}  // namespace
}  // namespace greenleaf::internal::testing

int main(int n_words, char** words) try {
    std::vector<std::string> arguments(words + 1, words + n_words);
    const bool each = std::erase(arguments, "--each") > 0;
    std::string only;
    if (const auto flag = std::ranges::find(arguments, "--only"); flag != arguments.end()) {
        only = arguments.at(flag - arguments.begin() + 1);
        arguments.erase(flag, flag + 2);
    }
    const unsigned first = arguments.size() > 1 ? std::stoul(arguments[1]) : 0;
    return greenleaf::internal::testing::calibrate(first, std::stoul(arguments.at(0)), each, only) ? 0 : 1;
} catch (const std::logic_error&) {
    std::fputs("usage: greenleaf_calibrate COUNT [FIRST_SEED] [--each] [--only TEXT], for at least one problem\n",
               stderr);
    return 2;
}
