#include "greenleaf/files.hpp"

#include <cstdint>
#include <limits>

#include "bindings/cpp/access.hpp"
#include "facade/esp.hpp"
#include "facade/files.hpp"
#include "greenleaf/molecule.hpp"

namespace greenleaf {
namespace {

template <int D>
internal::OutputRequest request_of(const std::filesystem::path& file, const SaveOptions<D>& options) {
    internal::OutputRequest request;
    request.file = file;
    request.title = options.title;
    request.digits = options.digits;
    if (options.points) {
        constexpr std::size_t largest = std::numeric_limits<std::int64_t>::max();
        for (const std::size_t n : *options.points)
            request.points.push_back(static_cast<std::int64_t>(std::min(n, largest)));
    }
    if (options.lower) request.lower.assign(options.lower->begin(), options.lower->end());
    if (options.upper) request.upper.assign(options.upper->begin(), options.upper->end());
    if (options.slice) request.slice = {options.slice->axis, options.slice->at};
    return request;
}

template <int D>
void save_components(std::span<const Function<D>> components, const std::filesystem::path& file,
                     const SaveOptions<D>& options, const Execution& execution) {
    internal::OutputDefaults defaults;
    if (options.like) defaults.source = Access::data(*options.like)->layout;
    defaults.probes = internal::as_vectors<D>(options.probes);
    facade::save(fields_of(components), request_of(file, options), defaults, execution);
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
    return as_function<D>(facade::load(D, 1, file, execution).front());
}

template <int D>
VectorField<D> load_vector_field(const std::filesystem::path& file, const Execution& execution) {
    return as_vector_field<D>(facade::load(D, D, file, execution));
}

Esp esp(const Source<3>& density, const std::vector<Point<3>>& points, const Execution& execution) {
    auto [values, estimate, warnings] = facade::esp(Access::data(density), points, std::nullopt, execution);
    return {std::move(values), estimate, std::move(warnings)};
}

Esp save_esp(const Source<3>& density, const std::filesystem::path& file, const SaveOptions<3>& options,
             const Execution& execution) {
    auto [values, estimate, warnings] =
        facade::esp(Access::data(density), options.probes, request_of(file, options), execution);
    return {std::move(values), estimate, std::move(warnings)};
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
