#include "facade/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "formats/files.hpp"
#include "formats/glf.hpp"
#include "formats/limits.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/molecule.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::facade {

void save(std::span<const Field> components, const OutputRequest& request, const OutputDefaults& defaults,
          const Call& call) {
    plan_save(*common_space(components), request, defaults);
    save_as_planned(components, request, defaults, call);
}

void plan_save(const SpaceData& space, const OutputRequest& request, const OutputDefaults& defaults,
               std::span<const std::filesystem::path> inputs) {
    if (request.slice && (request.slice->axis < 0 || request.slice->axis > 2)) {
        throw InputError(fmt::format("slice: the axis is {}; give 0, 1 or 2", request.slice->axis));
    }
    const FloatMode mode;
    check_output(request, space.geometry, defaults, inputs);
}

Box box_for_outputs(Box box, std::span<const Vector> probes, std::span<const OutputRequest> outputs) {
    const auto take = [&](std::span<const double> point) {
        if (point.size() != 3) return;  // Planning reports that fault.
        if (!std::ranges::all_of(point, [](double x) { return std::abs(x) <= farthest_point; })) {
            throw InputError(fmt::format("a point is at ({}, {}, {}); give finite coordinates under {:g} bohr",
                                         point[0], point[1], point[2], farthest_point));
        }
        const Vector at{point[0], point[1], point[2]};
        box = joined(box, {at, at});
    };
    for (const Vector& probe : probes) take(probe);
    for (const OutputRequest& output : outputs) {
        take(output.lower);
        take(output.upper);
    }
    return box;
}

void plan_saves(const SpaceData& space, std::span<const OutputRequest> requests, const OutputDefaults& defaults,
                std::span<const std::filesystem::path> inputs) {
    const FloatMode mode;
    check_outputs(requests, space.geometry, defaults, inputs);
}

void save_as_planned(std::span<const Field> components, const OutputRequest& request, const OutputDefaults& defaults,
                     const Call& call) {
    write_output(request, components, defaults, call.context_for(*common_space(components)));
}

std::vector<Field> load(const std::filesystem::path& file, const Call& call) {
    return decode_glf(read_file(file, max_data_bytes, &call.context()), file.string(), call.context());
}

std::vector<Field> load(int dimension, int n_components, const std::filesystem::path& file, const Call& call) {
    std::vector<Field> fields = load(file, call);
    const int found = fields.front().space->geometry.dimension();
    if (found != dimension || std::ssize(fields) != n_components) {
        const bool is_vector = fields.size() > 1;
        throw InputError(fmt::format("{}: this is a {} in {}D; read it with {}<{}>", file.string(),
                                     is_vector ? "vector field" : "scalar function", found,
                                     is_vector ? "load_vector_field" : "load", found));
    }
    return fields;
}

std::pair<std::vector<Field>, Contents> load_any(const std::filesystem::path& file, const Call& call) {
    const std::string bytes = read_file(file, max_data_bytes, &call.context());
    const Contents contents = contents_of_glf(bytes, file.string());
    return {decode_glf(bytes, file.string(), call.context(), contents), contents};
}

std::vector<Field> load_parts(int dimension, const std::filesystem::path& file, const Call& call) {
    auto [parts, contents] = load_any(file, call);
    const int found = parts.front().space->geometry.dimension();
    if (parts.size() != (contents == Contents::complex_parts ? 2 : 1) || (dimension != 0 && dimension != found))
        throw InputError(fmt::format(
            "{}: this has {} part(s) in {}D; give the file of one function in the dimension that is asked for",
            file.string(), parts.size(), found));
    if (parts.size() == 1) parts.push_back(facade::constant(parts.front().space, 0));
    return std::move(parts);
}

}  // namespace greenleaf::internal::facade
