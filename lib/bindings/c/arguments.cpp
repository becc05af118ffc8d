#include "bindings/c/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <nlohmann/json.hpp>
#include "facade/points.hpp"
#include "formats/text.hpp"
#include "spec/read_space.hpp"

namespace greenleaf::internal::c {

Json json_argument(const char* text, std::string_view name) {
    required(text, name);
    try {
        return parse_json(text);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", name, error.what()));
    }
}

Options::Options(const char* text, const Names& allowed)
    : json_(text == nullptr || *text == '\0' ? Json(Json::object_t{}) : json_argument(text, "options")) {
    Entry(json_, "options").allow_keys(allowed);
}

Names Options::execution_keys(Names more) {
    more.insert(more.end(), {"max_threads", "serial_callable", "tolerance", "absolute_tolerance"});
    return more;
}

Names Options::space_keys(Names more) {
    more.insert(more.end(),
                {"boundary", "tolerance", "absolute_tolerance", "norm", "order", "max_depth", "max_memory_gb"});
    return more;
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

SpacePtr Options::space(int dimension, const double* lower, const double* upper) const {
    if (dimension < 1 || dimension > 3) {
        throw InputError(fmt::format("the dimension is {}; give 1, 2 or 3", dimension));
    }
    Box box;
    std::copy_n(required(lower, "lower"), dimension, box.lower.begin());
    std::copy_n(required(upper, "upper"), dimension, box.upper.begin());
    const Json json = as_job({});
    return read_space(Entry(json), Geometry(dimension, box));
}

SpacePtr Options::space_in_cell(int dimension, const double* vectors) const {
    if (dimension < 2 || dimension > 3)
        throw InputError(fmt::format("the dimension is {}; a cell has 2 or 3", dimension));
    const double* next = required(vectors, "vectors");
    Json::array_t cell(dimension);
    for (Json& vector : cell) {
        vector = Json::array_t(next, next + dimension);
        next += dimension;
    }
    const Json json = as_job({{"cell", cell}});
    return read_space(Entry(json), std::nullopt);
}

Json Options::as_job(Json::object_t domain) const {
    Json::object_t job;
    for (const auto& member : json_.get_ref<const Json::object_t&>()) {
        const std::string key = lower_case(member.first);
        (key == "boundary" || key == "origin" ? domain : job).push_back(member);
    }
    job.emplace_back("domain", std::move(domain));
    return job;
}

Execution execution_of(const char* options) {
    return Options(options, Options::execution_keys()).execution();
}

std::size_t count_argument(std::size_t count, std::string_view name) {
    constexpr std::size_t most = std::size_t{1} << 24;
    if (count < 1 || count > most) throw InputError(fmt::format("{} is {}; give from 1 to {}", name, count, most));
    return count;
}

std::vector<Field> set_argument(std::size_t count, greenleaf_function* const* functions, std::string_view name) {
    std::vector<Field> fields(count_argument(count, fmt::format("the number of {}", name)));
    for (std::size_t n = 0; n < count; ++n)
        fields[n] = held(required(functions, name)[n], fmt::format("{}[{}]", name, n));
    return fields;
}

std::vector<Vector> points_argument(int dimension, std::size_t count, const double* points, const double* output) {
    constexpr std::size_t most_points = std::size_t{1} << 40;
    if (count == 0) return {};
    if (count > most_points) throw InputError(fmt::format("n_points is {}; give at most {}", count, most_points));
    required(output, "the array for the results");
    return points_in_rows({required(points, "points"), count * dimension}, dimension);
}

FunctionSlots::FunctionSlots(greenleaf_function** places, std::size_t count, std::string_view name)
    : places_(required(places, name), count_argument(count, fmt::format("the number of {}", name))) {
    std::ranges::fill(places_, nullptr);
}

void FunctionSlots::fill(const std::vector<Field>& fields) const {
    std::vector<std::unique_ptr<Held>> made;
    made.reserve(fields.size());
    for (const Field& field : fields) made.push_back(std::make_unique<Held>(Held{.value = with_warnings_text(field)}));
    for (std::size_t n = 0; n < made.size(); ++n) places_[n] = reinterpret_cast<greenleaf_function*>(made[n].release());
}

Counts grid_argument(const size_t* shape, const Geometry& geometry) {
    Counts counts{1, 1, 1};
    std::copy_n(required(shape, "shape"), geometry.dimension(), counts.begin());
    facade::check_grid(geometry, counts);
    return counts;
}

}  // namespace greenleaf::internal::c
