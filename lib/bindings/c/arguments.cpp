#include "bindings/c/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "facade/points.hpp"
#include "formats/text.hpp"
#include "spec/read_space.hpp"

namespace greenleaf::internal::c {

Json json_argument(const char* text, std::string_view name) {
    required(text, name);
    return Entry(Json(), std::string(name)).blame([&] { return parse_json(text); });
}

Options::Options(const char* text, const Names& allowed)
    : json_(is_given(text) ? json_argument(text, "options") : Json::object()) {
    entry().allow_keys(allowed);
}

Options Options::with_execution(const char* text, Names more) {
    more.insert(more.end(), {"max_threads", "serial_callable", "tolerance", "absolute_tolerance"});
    return {text, more};
}

Options Options::with_space(const char* text, Names more) {
    more.insert(more.end(), {"boundary", "bloch", "tolerance", "absolute_tolerance", "norm", "order", "max_depth",
                             "max_memory_gb"});
    return {text, more};
}

Execution Options::execution() const {
    Execution execution;
    if (const auto cap = find("max_threads"); cap && cap->number() != 0) execution.max_threads = cap->count();
    if (const auto serial = find("serial_callable")) execution.serial_callable = serial->truth();
    if (const auto relative = find("tolerance")) execution.tolerance = relative->number();
    if (const auto absolute = find("absolute_tolerance")) execution.absolute_tolerance = absolute->number();
    return execution;
}

ArrayOrder Options::array_order() const {
    const auto order = find("array_order");
    return order ? static_cast<ArrayOrder>(order->choice({"c", "fortran"}, "an order of arrays")) : ArrayOrder::c;
}

SpacePtr Options::space_in_box(int dimension, const double* lower, const double* upper) const {
    if (dimension < 1 || dimension > 3) throw InputError(fmt::format("the dimension is {}; give 1, 2 or 3", dimension));
    Box box;
    std::copy_n(required(lower, "lower"), dimension, box.lower.begin());
    std::copy_n(required(upper, "upper"), dimension, box.upper.begin());
    return space({}, Geometry(dimension, box));
}

SpacePtr Options::space_in_cell(int dimension, const double* vectors) const {
    if (dimension < 2 || dimension > 3)
        throw InputError(fmt::format("the dimension is {}; a cell has 2 or 3", dimension));
    required(vectors, "vectors");
    Json cell;
    for (int n = 0; n < dimension; ++n)
        cell.push_back(Json::array_t(vectors + n * dimension, vectors + (n + 1) * dimension));
    return space({{"cell", cell}}, std::nullopt);
}

SpacePtr Options::space(Json::object_t domain, const std::optional<Geometry>& geometry) const {
    Json::object_t job;
    for (const auto& member : json_.get_ref<const Json::object_t&>()) {
        const std::string key = lower_case(member.first);
        (key == "boundary" || key == "bloch" || key == "origin" ? domain : job).push_back(member);
    }
    job.emplace_back("domain", std::move(domain));
    return read_space(Entry(Json(std::move(job))), geometry);
}

Counts grid_argument(const size_t* counts, const Geometry& geometry) {
    Counts grid{1, 1, 1};
    std::copy_n(required(counts, "counts"), geometry.dimension(), grid.begin());
    facade::check_grid(geometry, grid);
    return grid;
}

std::size_t count_argument(std::size_t count, std::string_view name) {
    constexpr std::size_t most = std::size_t{1} << 24;
    if (count >= 1 && count <= most) return count;
    throw InputError(fmt::format("the number of {} is {}; give from 1 to {}", name, count, most));
}

std::vector<Field> set_argument(std::size_t count, greenleaf_function* const* functions, std::string_view name) {
    std::vector<Field> fields(count_argument(count, name));
    for (std::size_t n = 0; n < count; ++n)
        fields[n] = held(required(functions, name)[n], fmt::format("{}[{}]", name, n));
    return fields;
}

std::vector<RecipePtr> sources_argument(const SpaceData& space, std::size_t count, greenleaf_source* const* sources) {
    std::vector<RecipePtr> recipes(count_argument(count, "sources"));
    for (std::size_t n = 0; n < count; ++n) recipes[n] = recipe_for(space, required(sources, "sources")[n]);
    return recipes;
}

std::span<const double> rows_argument(int dimension, std::size_t count, const double* points, const double* output) {
    constexpr std::size_t most_points = std::size_t{1} << 40;
    if (count == 0) return {};
    if (count > most_points) throw InputError(fmt::format("n_points is {}; give at most {}", count, most_points));
    required(output, "the array for the results");
    return {required(points, "points"), count * dimension};
}

std::vector<Vector> points_argument(int dimension, std::size_t count, const double* points, const double* output) {
    return points_in_rows(rows_argument(dimension, count, points, output), dimension);
}

FunctionSlots::FunctionSlots(greenleaf_function** places, std::size_t count)
    : places_(places, places != nullptr ? count_argument(count, "results") : 0) {
    std::ranges::fill(places_, nullptr);
}

void FunctionSlots::fill(const std::vector<Field>& fields) const {
    std::vector<std::unique_ptr<Held>> made(places_.size());
    for (std::size_t n = 0; n < made.size(); ++n)
        made[n] = std::make_unique<Held>(Held::Value(std::in_place_type<DeferredField>, fields.at(n)));
    for (std::size_t n = 0; n < made.size(); ++n) places_[n] = reinterpret_cast<greenleaf_function*>(made[n].release());
}

}  // namespace greenleaf::internal::c
