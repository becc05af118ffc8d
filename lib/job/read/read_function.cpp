#include "job/read/read_function.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "function/sources/gaussian_source.hpp"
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

Source read_formula(const Entry& entry, const Entry& formula, const Definitions& definitions, int dimension) {
    std::vector<Hint> hints;
    if (const auto features = entry.find("features")) {
        for (const Entry& feature : features->items()) hints.push_back(read_feature(feature, dimension));
    }
    const std::string text = formula.formula();
    return formula.blame([&] { return formula_source(Formula(text, definitions, dimension), std::move(hints)); });
}

Bump read_gaussian(const Entry& entry, int dimension) {
    entry.allow_keys(keys::gaussian());
    Bump bump{.at = entry.require("at", "the Gaussian's centre").point(dimension),
              .exponent = entry.require("exponent", "the a of exp(-a r^2)").positive_number()};
    const auto amplitude = entry.find("amplitude");
    const auto charge = entry.find("charge");
    if (amplitude.has_value() == charge.has_value()) {
        entry.fail(R"(give either "amplitude", the value at the centre, or "charge", the integral over all space)");
    }
    bump.amplitude =
        charge ? charge->number() * std::pow(bump.exponent / std::numbers::pi, 0.5 * dimension) : amplitude->number();
    return bump;
}

Source read_gaussians(const Entry& list, const SpaceData& space) {
    const Geometry& geometry = space.geometry;
    std::vector<Bump> bumps;
    for (const Entry& item : list.items()) bumps.push_back(read_gaussian(item, geometry.dimension()));
    if (bumps.empty()) list.expected("at least one Gaussian");
    return list.blame([&] { return gaussian_source(geometry, std::move(bumps), space.accuracy.norm); });
}

}  // namespace

FunctionReader::FunctionReader(Entry entry, const std::filesystem::path& folder, Context& context)
    : entry_(std::move(entry)) {
    const std::vector<Entry> entries = entry_.is_list() ? entry_.items() : std::vector{entry_};
    if (entries.empty() || entries.size() > 3) entry_.expected("a function, or a list with one for each axis");
    for (const Entry& function : entries) {
        check_form(function);
        Part& part = parts_.emplace_back(Part{function});
        if (const auto file = function.find("file")) {
            const CubeOptions options = read_cube_options(function);
            part.path = folder / file->text();
            part.file = file->blame([&] { return read_function_file(part.path, options, context); });
        }
    }
}

SourceSet FunctionReader::finish(const SpaceData& space, const Definitions& definitions, Context& context) && {
    const int dimension = space.geometry.dimension();
    SourceSet set;
    for (Part& part : parts_) {
        if (part.file) {
            const FileSources read =
                part.entry.blame([&] { return sources_of(std::move(*part.file), space, context); });
            set.components.insert(set.components.end(), read.components.begin(), read.components.end());
            set.warnings.insert(set.warnings.end(), read.warnings.begin(), read.warnings.end());
        } else if (const auto formula = part.entry.find("formula")) {
            set.components.push_back(read_formula(part.entry, *formula, definitions, dimension));
        } else {
            set.components.push_back(read_gaussians(*part.entry.find("gaussians"), space));
        }
    }
    set.is_vector = entry_.is_list() || set.components.size() > 1;
    if (set.is_vector && std::ssize(set.components) != dimension) {
        entry_.fail(fmt::format("found {} components; a vector field in {} dimensions has {}", set.components.size(),
                                dimension, dimension));
    }
    return set;
}

}  // namespace greenleaf::internal::job
