#include "spec/read_function.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "formats/text.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

constexpr std::string_view forms = R"({"formula": "..."}, {"gaussians": [...]}, {"file": "..."} or {"sum": [...]})";

void check_form(const Entry& entry) {
    if (!entry.is_object()) entry.expected(fmt::format("a function: {}", forms));
    const std::vector<Names> keys_by_form{keys::formula(), keys::gaussians(), keys::file(), keys::sum()};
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

FunctionPart open_part(const Entry& function, const std::filesystem::path& folder, const Call& call) {
    check_form(function);
    FunctionPart part{function};
    if (const auto file = function.find("file")) {
        const FileOptions options = read_file_options(function);
        const MoleculePart chosen = read_molecule_part(function);
        part.file = folder / file->text();
        part.from_file = file->blame([&] { return facade::from_file(part.file, options, call, chosen); });
    } else if (const auto sum = function.find("sum")) {
        for (const Entry& term : sum->items()) part.terms.push_back(open_part(term, folder, call));
        if (part.terms.empty()) sum->expected("at least one function");
    }
    return part;
}

/// Of a part that is no file, or a file with one function.
RecipePtr scalar_of(const FunctionPart& part, const Definitions& definitions, int dimension) {
    if (part.from_file.size() > 1) part.entry.fail(R"(this is a vector field; pick one function with "component")");
    if (!part.from_file.empty()) return part.from_file.front();
    if (part.terms.empty()) return read_described(part.entry, definitions, dimension);
    std::vector<RecipePtr> terms;
    terms.reserve(part.terms.size());
    for (const FunctionPart& term : part.terms) terms.push_back(scalar_of(term, definitions, dimension));
    const auto given = part.entry.find("factors");
    const std::vector<double> factors = given ? given->numbers() : std::vector(terms.size(), 1.0);
    return part.entry.blame([&] { return facade::sum_of(factors, terms); });
}

}  // namespace

FileOptions read_file_options(const Entry& entry) {
    FileOptions options;
    if (const auto units = entry.find("units")) {
        options.units = static_cast<LengthUnit>(units->choice(keys::units(), "a unit of length"));
    }
    if (const auto component = entry.find("component")) options.component = component->count();
    if (const auto charge = entry.find("charge")) options.charge = charge->number();
    if (const auto density = entry.find("density")) options.density = density->text();
    const auto charges = entry.find("nuclear_charges");
    if (charges && charges->is_object()) {
        for (const auto& [symbol, charge] : charges->members()) {
            if (!options.nuclear_charges.by_element.emplace(lower_case(symbol), charge.number()).second)
                charge.fail("the element is repeated; give it once");
        }
    } else if (charges) {
        options.nuclear_charges.by_atom = charges->numbers();
    }
    return options;
}

MoleculePart read_molecule_part(const Entry& entry) {
    MoleculePart part;
    if (const auto spin = entry.find("spin")) part.spin = static_cast<Spin>(spin->choice(keys::spins(), "a spin"));
    if (const auto nuclei = entry.find("with_nuclei")) part.with_nuclei = nuclei->truth();
    const auto orbital = entry.find("orbital");
    if (!orbital) return part;
    if (orbital->is_text() && !parse_number(orbital->text())) {
        part.orbital = static_cast<Frontier>(orbital->choice(keys::frontiers(), "an orbital's number or name"));
    } else {
        part.orbital = orbital->count();
    }
    return part;
}

Cavity read_cavity(const Entry& entry) {
    entry.allow_keys(keys::cavity());
    Cavity cavity;
    if (const auto outside = entry.find("outside")) cavity.outside = outside->number();
    if (const auto inside = entry.find("inside")) cavity.inside = inside->number();
    if (const auto width = entry.find("width")) cavity.width = width->positive_number();
    if (const auto factor = entry.find("radius_factor")) cavity.radius_factor = factor->positive_number();
    return cavity;
}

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
    for (const Entry& function : entries) parts.push_back(open_part(function, folder, call));
    return parts;
}

std::vector<const FunctionPart*> files_among(const FunctionParts& parts) {
    std::vector<const FunctionPart*> files;
    for (const FunctionPart& part : parts) {
        if (!part.from_file.empty()) files.push_back(&part);
        std::ranges::copy(files_among(part.terms), std::back_inserter(files));
    }
    return files;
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
        for (const char* key : {"formula", "gaussians", "sum"}) {
            if (const auto given = part.entry.find(key)) add(*given, scalar_of(part, definitions, dimension));
        }
    }
    read.is_vector = entry.is_list() || read.components.size() > 1;
    if (read.is_vector && std::ssize(read.components) != dimension) {
        entry.fail(fmt::format("found {} components; a vector field in {} dimensions has {}", read.components.size(),
                               dimension, dimension));
    }
    return read;
}

}  // namespace greenleaf::internal::spec
