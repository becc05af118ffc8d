#include "greenleaf/files.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <limits>

#include "api/access.hpp"
#include "api/recipe.hpp"
#include "formats/glf.hpp"
#include "formats/write/output.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf {
namespace {

using internal::Field;

template <int D>
internal::OutputRequest request_of(const std::filesystem::path& file, const SaveOptions<D>& options) {
    internal::OutputRequest request;
    request.file = file;
    request.title = options.title;
    if (options.points) {
        constexpr std::size_t largest = std::numeric_limits<std::int64_t>::max();
        for (const std::size_t n : *options.points)
            request.points.push_back(static_cast<std::int64_t>(std::min(n, largest)));
    }
    if (options.lower) request.lower.assign(options.lower->begin(), options.lower->end());
    if (options.upper) request.upper.assign(options.upper->begin(), options.upper->end());
    if (options.slice) {
        const int axis = options.slice->axis;
        if (axis < 0 || axis > 2) throw InputError(fmt::format("slice: the axis is {}; give 0, 1 or 2", axis));
        request.slice = {axis, options.slice->at};
    }
    return request;
}

void check_request(const internal::OutputRequest& request, const internal::Geometry& geometry,
                   const internal::OutputDefaults& defaults) {
    try {
        internal::check_outputs({&request, 1}, geometry, defaults, {});
    } catch (const InputError& error) {
        constexpr std::string_view place_in_a_job = "outputs[0].";
        std::string_view message = error.what();
        if (message.starts_with(place_in_a_job)) message.remove_prefix(place_in_a_job.size());
        throw InputError(std::string(message));
    }
}

template <int D>
void save_components(std::span<const Function<D>> components, const std::filesystem::path& file,
                     const SaveOptions<D>& options, const Execution& execution) {
    internal::Call call(execution);
    const std::vector<Field> fields = internal::fields_of(components);
    const internal::OutputRequest request = request_of(file, options);
    internal::OutputDefaults defaults;
    if (options.like) defaults.source = internal::Access::data(*options.like)->layout;
    check_request(request, fields.front().space->geometry, defaults);
    internal::write_output(request, fields, defaults, call.context);
}

std::vector<Field> load_components(const std::filesystem::path& file, int dimension, int n_components,
                                   const Execution& execution) {
    internal::Call call(execution);
    std::vector<Field> fields = internal::load_glf(file, call.context);
    const int found = fields.front().space->geometry.dimension();
    if (found != dimension || std::ssize(fields) != n_components) {
        const bool is_vector = fields.size() > 1;
        throw InputError(fmt::format("{}: this is a {} in {}D; read it with {}<{}>", file.string(),
                                     is_vector ? "vector field" : "scalar function", found,
                                     is_vector ? "load_vector_field" : "load", found));
    }
    return fields;
}

}  // namespace

template <int D>
void save(const Function<D>& function, const std::filesystem::path& file, const SaveOptions<D>& options,
          const Execution& execution) {
    save_components<D>({&function, 1}, file, options, execution);
}

template <int D>
void save(const VectorField<D>& field, const std::filesystem::path& file, const SaveOptions<D>& options,
          const Execution& execution) {
    save_components<D>(field, file, options, execution);
}

template <int D>
Function<D> load(const std::filesystem::path& file, const Execution& execution) {
    return internal::as_function<D>(load_components(file, D, 1, execution).front());
}

template <int D>
VectorField<D> load_vector_field(const std::filesystem::path& file, const Execution& execution) {
    return internal::as_vector_field<D>(load_components(file, D, D, execution));
}

#define GREENLEAF_INSTANTIATE(D)                                                                                      \
    template void save(const Function<D>&, const std::filesystem::path&, const SaveOptions<D>&, const Execution&);    \
    template void save(const VectorField<D>&, const std::filesystem::path&, const SaveOptions<D>&, const Execution&); \
    template Function<D> load<D>(const std::filesystem::path&, const Execution&);                                     \
    template VectorField<D> load_vector_field<D>(const std::filesystem::path&, const Execution&);

GREENLEAF_INSTANTIATE(1)
GREENLEAF_INSTANTIATE(2)
GREENLEAF_INSTANTIATE(3)
#undef GREENLEAF_INSTANTIATE

}  // namespace greenleaf
