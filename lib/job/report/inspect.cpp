#include "job/report/inspect.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include "facade/inspection.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::job {
namespace {

/// The keys are those of a job.
Json describe_space(const SpaceData& space) {
    const auto& [geometry, accuracy] = space;
    const UnitCell cell = geometry.cell();
    const auto point = [n = geometry.dimension()](const Vector& at) {
        return Json::array_t(at.begin(), at.begin() + n);
    };
    Json domain = geometry.lattice() != nullptr
                      ? Json{{"cell", Json::array()}, {"origin", point(cell.origin)}}
                      : Json{{"lower", point(geometry.box().lower)}, {"upper", point(geometry.box().upper)}};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (geometry.lattice() != nullptr) domain["cell"].push_back(point(cell.vectors[axis]));
        const auto& [lower, upper] = geometry.given_walls()[axis];
        domain["boundary"].push_back(lower == upper ? Json(name_of(lower))
                                                    : Json::array({name_of(lower), name_of(upper)}));
    }
    if (geometry.bloch() != Vector{}) domain["bloch"] = point(geometry.bloch());
    return {{"domain", domain},
            {"tolerance", accuracy.tolerance},
            {"absolute_tolerance", accuracy.absolute_tolerance},
            {"norm", keys::norms()[static_cast<int>(accuracy.norm)]},
            {"order", accuracy.order}};
}

}  // namespace

Job read_job_to_inspect(const Json& json, const JobOrigin& origin, const Call& call) {
    JobReader reader(json, origin, call);
    const auto source = reader.root.find("source");
    reader.read_domain(source ? reader.open(*source) : FunctionParts());
    reader.job.holds_in_both_norms = !reader.job.names_norm;
    reader.make_convolution(reader.read_kernel());
    return std::move(reader.job);
}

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
    Json object = describe_space(*facade::space_of(convolution));
    if (!description.empty()) object["operator"] = description;
    object["fitted"] = summary.fitted;
    for (const char* key : {"terms", "fit_error", "scales"}) object[key] = Json::array();
    for (const auto& term : summary.terms)
        object["terms"].push_back({{"weight", term.weight}, {"exponent", term.exponent}, {"home", term.home}});
    for (const auto& decade : summary.decades)
        object["fit_error"].push_back({{"from", decade.from}, {"to", decade.to}, {"error", decade.error}});
    for (const auto& scale : summary.scales) {
        object["scales"].push_back({{"scale", scale.level},
                                    {"band", scale.band},
                                    {"terms_at_home", scale.n_terms_at_home},
                                    {"narrow_terms", scale.n_narrow_terms}});
    }
    return object;
}

Json inspect_as_json(std::span<const Field> components) {
    Json object = describe_space(*components.front().space);
    object["components"] = components.size();
    object["function"] = describe_tree(components, components.size() > 1);
    return object;
}

}  // namespace greenleaf::internal::job
