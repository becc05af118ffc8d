#include "job/report/inspect.hpp"

#include <fmt/format.h>

#include "facade/inspection.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

/// With a job's keys.
Json::Object describe_space(const SpaceData& space) {
    Json::List lower;
    Json::List upper;
    Json::List walls;
    Json::List origin;
    Json::List vectors;
    const UnitCell cell = space.geometry.cell();
    for (int axis = 0; axis < space.geometry.dimension(); ++axis) {
        lower.emplace_back(space.geometry.box().lower[axis]);
        upper.emplace_back(space.geometry.box().upper[axis]);
        origin.emplace_back(cell.origin[axis]);
        vectors.emplace_back(
            Json::List(cell.vectors[axis].begin(), cell.vectors[axis].begin() + space.geometry.dimension()));
        const auto& [first, second] = space.geometry.given_walls()[axis];
        const Json::List pair{std::string(name_of(first)), std::string(name_of(second))};
        walls.push_back(first == second ? pair.front() : Json(pair));
    }
    return {{"domain", space.geometry.lattice() != nullptr
                           ? Json::Object{{"cell", vectors}, {"origin", origin}, {"boundary", walls}}
                           : Json::Object{{"lower", lower}, {"upper", upper}, {"boundary", walls}}},
            {"tolerance", space.accuracy.tolerance},
            {"absolute_tolerance", space.accuracy.absolute_tolerance},
            {"norm", std::string(keys::norms()[static_cast<int>(space.accuracy.norm)])},
            {"order", space.accuracy.order}};
}

}  // namespace

std::string inspect_as_text(const Job& job) {
    const OperatorSummary summary = facade::inspect(*job.convolution);
    std::string text = describe_problem(job);

    text += fmt::format("\n{} terms weight * exp(-exponent r^2) for {}\n", summary.terms.size(), summary.fitted);
    text += fmt::format("{:>16} {:>16} {:>11}\n", "weight", "exponent", "home scale");
    for (const auto& term : summary.terms) {
        text += fmt::format("{:>16.8e} {:>16.8e} {:>11}\n", term.weight, term.exponent, term.home);
    }

    if (!summary.decades.empty()) {
        text += fmt::format("\nVerified error of the fit\n{:>10} {:>10} {:>10}\n", "r from", "to", "error");
    }
    for (const auto& decade : summary.decades) {
        text += fmt::format("{:>10.3g} {:>10.3g} {:>10.1e}\n", decade.from, decade.to, decade.error);
    }

    text += fmt::format("\n{:>6} {:>5} {:>14} {:>23}\n", "scale", "band", "terms at home", "narrow terms at a leaf");
    for (const auto& scale : summary.scales) {
        text += fmt::format("{:>6} {:>5} {:>14} {:>23}\n", scale.level, scale.band, scale.n_terms_at_home,
                            scale.n_narrow_terms);
    }
    return text;
}

Json inspect_as_json(const Convolution& convolution, const std::string& description) {
    const OperatorSummary summary = facade::inspect(convolution);
    Json::List terms;
    Json::List decades;
    Json::List scales;
    for (const auto& term : summary.terms) {
        terms.emplace_back(Json::Object{{"weight", term.weight}, {"exponent", term.exponent}, {"home", term.home}});
    }
    for (const auto& decade : summary.decades) {
        decades.emplace_back(Json::Object{{"from", decade.from}, {"to", decade.to}, {"error", decade.error}});
    }
    for (const auto& scale : summary.scales) {
        scales.emplace_back(Json::Object{{"scale", scale.level},
                                         {"band", scale.band},
                                         {"terms_at_home", scale.n_terms_at_home},
                                         {"narrow_terms", scale.n_narrow_terms}});
    }
    Json::Object object = describe_space(*facade::space_of(convolution));
    if (!description.empty()) object.emplace_back("operator", description);
    object.emplace_back("fitted", summary.fitted);
    object.emplace_back("terms", std::move(terms));
    object.emplace_back("fit_error", std::move(decades));
    object.emplace_back("scales", std::move(scales));
    return object;
}

Json inspect_as_json(std::span<const Field> components) {
    Json::Object object = describe_space(*components.front().space);
    object.emplace_back("components", components.size());
    object.emplace_back("function", describe_tree(components, components.size() > 1));
    return object;
}

}  // namespace greenleaf::internal::job
