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

Hint read_feature(const Entry& entry, int dimension) {
    entry.allow_keys(keys::feature());
    const auto width = entry.find("width");
    return {entry.require("at", "the feature's place").point(dimension), width ? width->positive_number() : 0};
}

RecipePtr read_formula(const Entry& entry, const Entry& formula, const Definitions& definitions, int dimension) {
    std::vector<Hint> hints;
    if (const auto features = entry.find("features")) {
        for (const Entry& feature : features->items()) hints.push_back(read_feature(feature, dimension));
    }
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
        if (const auto text = part.entry.find("formula"))
            add(*text, read_formula(part.entry, *text, definitions, dimension));
        if (const auto list = part.entry.find("gaussians")) add(*list, read_gaussians(*list, dimension));
    }
    read.is_vector = entry.is_list() || read.components.size() > 1;
    if (read.is_vector && std::ssize(read.components) != dimension) {
        entry.fail(fmt::format("found {} components; a vector field in {} dimensions has {}", read.components.size(),
                               dimension, dimension));
    }
    return read;
}

}  // namespace greenleaf::internal::job
