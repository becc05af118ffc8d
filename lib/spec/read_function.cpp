#include "spec/read_function.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "facade/complex_sources.hpp"
#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

constexpr std::string_view forms =
    R"({"formula": "..."}, {"gaussians": [...]}, {"file": "..."}, {"points": [...]}, {"sum": [...]} or {"re": ..., "im": ...})";

void check_form(const Entry& entry) {
    if (!entry.is_object()) entry.expected(fmt::format("a function: {}", forms));
    Names all;
    Names given;
    for (const std::string_view form : {"formula", "gaussians", "file", "points", "sum", "re"}) {
        std::ranges::copy(keys::of(form), std::back_inserter(all));
        if (entry.find(form)) given.push_back(form);
    }
    entry.allow_keys(all);
    if (given.size() != 1) entry.fail(fmt::format("give exactly one of {}", forms));
    keys::check(entry, given.front());
}

Bump read_gaussian(const Entry& entry, int dimension) {
    keys::check(entry, "gaussian");
    const Vector at = entry["at"].point(dimension);
    const double exponent = entry["exponent"].positive_number();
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
    } else if (const auto points = function.find("points")) {
        part.points = read_points(*points, folder);
    } else if (const auto sum = function.find("sum")) {
        for (const Entry& term : sum->items()) part.terms.push_back(open_part(term, folder, call));
        if (part.terms.empty()) sum->expected("at least one function");
    } else if (function.find("re")) {
        for (const char* key : {"re", "im"}) part.terms.push_back(open_part(function[key], folder, call));
    }
    return part;
}

}  // namespace

RecipePtr scalar_of(const FunctionPart& part, const Definitions& definitions, int dimension) {
    if (part.points) return part.points;
    if (part.from_file.size() > 1) part.entry.fail(R"(this is a vector field; pick one function with "component")");
    if (!part.from_file.empty()) return part.from_file.front();
    if (part.terms.empty()) return read_described(part.entry, definitions, dimension);
    std::vector<RecipePtr> terms;
    terms.reserve(part.terms.size());
    for (const FunctionPart& term : part.terms) terms.push_back(scalar_of(term, definitions, dimension));
    const auto given = part.entry.find("factors");
    std::vector<Complex> factors(terms.size(), 1);
    if (part.entry.find("re")) factors.back() = imaginary_unit;
    if (given) factors.clear();
    for (const Entry& factor : given ? given->one_or_many() : std::vector<Entry>())
        factors.push_back(factor.complex_number());
    return part.entry.blame([&] { return facade::complex_sum_of(factors, terms); });
}

RecipePtr read_points(const Entry& entry, const std::filesystem::path& folder) {
    if (entry.is_object()) {
        keys::check(entry, "point_file");
        const std::filesystem::path file = folder / entry["file"].text();
        return entry["file"].blame(
            [&, units = read_file_options(entry).units] { return facade::from_point_file(file, {}, units); });
    }
    std::vector<double> rows;
    std::size_t width = 0;
    for (const Entry& item : entry.items()) {
        const std::vector<double> row = item.numbers();
        if (rows.empty()) width = row.size();
        if (row.size() != width || width < 2 || width > 4)
            item.expected("1 to 3 coordinates and a charge, as many in each row");
        rows.insert(rows.end(), row.begin(), row.end());
    }
    if (rows.empty()) entry.expected("at least one point");
    return entry.blame([&] { return facade::from_points(static_cast<int>(width) - 1, rows); });
}

RecipePtr read_environment(const Entry& job, const std::filesystem::path& folder) {
    const auto environment = job.find("environment");
    if (!environment) return nullptr;
    keys::check(*environment, "points");
    return read_points((*environment)["points"], folder);
}

FileOptions read_file_options(const Entry& entry) {
    return keys::read<FileOptions>(entry);
}

MoleculePart read_molecule_part(const Entry& entry) {
    return keys::read<MoleculePart>(entry);
}

Cavity read_cavity(const Entry& entry) {
    keys::check(entry, "cavity");
    return keys::read<Cavity>(entry);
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
        keys::check(feature, "feature");
        const auto width = feature.find("width");
        hints.push_back({feature["at"].point(dimension), width ? width->positive_number() : 0});
    }
    return hints;
}

std::vector<Nucleus> read_nuclei(const Entry& list, const SpaceData& space) {
    list.blame([&] { facade::require_space_for_nuclei(space); });
    std::vector<Nucleus> nuclei;
    for (const Entry& nucleus : list.items()) {
        keys::check(nucleus, "nucleus");
        nuclei.push_back({nucleus["charge"].number(), nucleus["at"].point(3)});
    }
    if (nuclei.empty()) list.expected("at least one nucleus");
    return nuclei;
}

RecipePtr read_described(const Entry& entry, const Definitions& definitions, int dimension) {
    if (const auto list = entry.find("gaussians")) return read_gaussians(*list, dimension);
    const Entry formula = entry.require("formula", "a formula in quotes");
    const auto features = entry.find("features");
    const std::vector<Hint> hints = features ? read_features(*features, dimension) : std::vector<Hint>();
    const std::string text = formula.formula();
    return formula.blame([&] { return facade::from_formula(dimension, text, definitions, hints); });
}

RecipePtr read_constant(const Entry& entry, int dimension) {
    return facade::from_formula(dimension, fmt::format("{}", entry.number()), {}, {});
}

FunctionParts open_function(const Entry& entry, const std::filesystem::path& folder, const Call& call) {
    const std::vector<Entry> entries = entry.one_or_many();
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
                          const Definitions& definitions, const Call& call, Complexity complexity) {
    const int dimension = space->geometry.dimension();
    std::vector<Entry> blamed;
    std::vector<RecipePtr> recipes;
    for (const FunctionPart& part : parts) {
        blamed.insert(blamed.end(), part.from_file.size(), part.entry);
        recipes.insert(recipes.end(), part.from_file.begin(), part.from_file.end());
        for (const char* key : {"formula", "gaussians", "points", "sum", "re"}) {
            if (!part.entry.find(key)) continue;
            blamed.push_back(part.entry[key]);
            recipes.push_back(scalar_of(part, definitions, dimension));
        }
    }

    JobFunction read{.components = {}, .is_vector = entry.is_list() || recipes.size() > 1};
    read.is_complex = complexity == Complexity::complex ||
                      (complexity == Complexity::either &&
                       std::ranges::any_of(recipes, [](const RecipePtr& one) { return one->imaginary != nullptr; }));
    for (const RecipePtr& recipe : read.is_complex ? facade::parts_of(recipes) : recipes)
        read.components.push_back(blamed[read.components.size() % blamed.size()].blame(
            [&] { return facade::prepared_for(space, *recipe, call); }));
    if (read.is_vector && std::ssize(recipes) != dimension)
        entry.fail(fmt::format("found {} components; a vector field in {} dimensions has {}", recipes.size(), dimension,
                               dimension));
    return read;
}

}  // namespace greenleaf::internal::spec
