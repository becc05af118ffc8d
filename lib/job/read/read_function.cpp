#include "job/read/read_function.hpp"

#include <fmt/core.h>

#include <utility>

#include "job/read/keys.hpp"

namespace greenleaf::internal::job {
namespace {

constexpr std::string_view forms = R"({"formula": "..."}, {"gaussians": [...]} or {"file": "..."})";

void check_form(const Entry& entry) {
    if (!entry.is_object()) entry.expected(fmt::format("a function: {}", forms));
    const std::vector<Names> keys_by_form{keys::formula(), keys::gaussians(), keys::file()};
    Names all;
    for (const Names& form : keys_by_form) all.insert(all.end(), form.begin(), form.end());
    entry.allow_keys(all);

    std::vector<Names> given;
    for (const Names& form : keys_by_form) {
        if (entry.find(form.front())) given.push_back(form);
    }
    if (given.size() != 1) entry.fail(fmt::format("give exactly one of {}", forms));
    entry.allow_keys(given.front());
}

CubeOptions read_cube_options(const Entry& entry) {
    CubeOptions options;
    if (const auto units = entry.find("units")) {
        options.units = static_cast<LengthUnit>(units->choice(keys::units(), "a unit of length"));
    }
    if (const auto component = entry.find("component")) options.component = component->count();
    return options;
}

RecipePtr read_formula(const Entry& entry, const Entry& formula, const Definitions& definitions, int dimension) {
    const auto features = entry.find("features");
    std::vector<Hint> hints = features ? read_features(*features, dimension) : std::vector<Hint>();
    const std::string text = formula.formula();
    return formula.blame([&] { return facade::from_formula(dimension, text, definitions, std::move(hints)); });
}

Bump read_gaussian(const Entry& entry, int dimension) {
    entry.allow_keys(keys::gaussian());
    const Vector at = entry.require("at", "the Gaussian's centre").point(dimension);
    const double exponent = entry.require("exponent", "the a of exp(-a r^2)").positive_number();
    const auto amplitude = entry.find("amplitude");
    const auto charge = entry.find("charge");
    if (amplitude.has_value() == charge.has_value()) {
        entry.fail(R"(give either "amplitude", the value at the centre, or "charge", the integral over all space)");
    }
    return charge ? facade::bump_with_charge(dimension, at, exponent, charge->number())
                  : Bump{at, exponent, amplitude->number()};
}

RecipePtr read_gaussians(const Entry& list, int dimension) {
    std::vector<Bump> bumps;
    for (const Entry& item : list.items()) bumps.push_back(read_gaussian(item, dimension));
    if (bumps.empty()) list.expected("at least one Gaussian");
    return facade::from_gaussians(dimension, std::move(bumps));
}

}  // namespace

Definitions read_definitions(const std::optional<Entry>& define) {
    Definitions definitions;
    if (!define) return definitions;
    for (const auto& [name, value] : define->members()) {
        if (!definitions.emplace(name, value.formula()).second) value.fail("the name is repeated; define it once");
    }
    check_definitions(definitions);
    return definitions;
}

std::vector<Hint> read_features(const Entry& list, int dimension) {
    std::vector<Hint> hints;
    for (const Entry& feature : list.items()) {
        feature.allow_keys(keys::feature());
        const auto width = feature.find("width");
        hints.push_back(
            {feature.require("at", "the feature's place").point(dimension), width ? width->positive_number() : 0});
    }
    return hints;
}

std::vector<Nucleus> read_nuclei(const Entry& list, const SpaceData& space) {
    list.blame([&] { facade::require_space_for_nuclei(space); });
    std::vector<Nucleus> nuclei;
    for (const Entry& nucleus : list.items()) {
        nucleus.allow_keys(keys::nucleus());
        nuclei.push_back({nucleus.require("charge", "the nucleus's charge").number(),
                          nucleus.require("at", "the nucleus's place").point(3)});
    }
    if (nuclei.empty()) list.expected("at least one nucleus");
    return nuclei;
}

RecipePtr read_described(const Entry& entry, const Definitions& definitions, int dimension) {
    const auto list = entry.find("gaussians");
    return list ? read_gaussians(*list, dimension)
                : read_formula(entry, entry.require("formula", "a formula in quotes"), definitions, dimension);
}

FunctionParts open_function(const Entry& entry, const std::filesystem::path& folder, const Call& call) {
    const std::vector<Entry> entries = entry.is_list() ? entry.items() : std::vector{entry};
    if (entries.empty() || entries.size() > 3) entry.expected("a function, or a list with one for each axis");
    FunctionParts parts;
    for (const Entry& function : entries) {
        check_form(function);
        FunctionPart& part = parts.emplace_back(FunctionPart{function});
        if (const auto file = function.find("file")) {
            const CubeOptions options = read_cube_options(function);
            part.file = folder / file->text();
            part.from_file = file->blame([&] { return facade::from_file(part.file, options, call); });
        }
    }
    return parts;
}

JobFunction read_function(const Entry& entry, const FunctionParts& parts, const SpacePtr& space,
                          const Definitions& definitions, const Call& call) {
    const int dimension = space->geometry.dimension();
    JobFunction read;
    const auto add = [&](const Entry& blamed, const RecipePtr& recipe) {
        read.components.push_back(blamed.blame([&] { return facade::prepared_for(space, *recipe, call); }));
    };
    for (const FunctionPart& part : parts) {
        for (const RecipePtr& recipe : part.from_file) add(part.entry, recipe);
        for (const char* key : {"formula", "gaussians"}) {
            if (const auto given = part.entry.find(key))
                add(*given, read_described(part.entry, definitions, dimension));
        }
    }
    read.is_vector = entry.is_list() || read.components.size() > 1;
    if (read.is_vector && std::ssize(read.components) != dimension) {
        entry.fail(fmt::format("found {} components; a vector field in {} dimensions has {}", read.components.size(),
                               dimension, dimension));
    }
    return read;
}

}  // namespace greenleaf::internal::job
