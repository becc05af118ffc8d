#pragma once

#include <limits>

#include "bindings/cpp/access.hpp"
#include "facade/files.hpp"
#include "greenleaf/files.hpp"

namespace greenleaf {

template <int D>
internal::OutputRequest request_of(const std::filesystem::path& file, const SaveOptions<D>& options) {
    internal::OutputRequest request;
    request.file = file;
    request.title = options.title;
    request.digits = options.digits;
    request.part = options.part;
    if (options.range) request.range.assign(options.range->begin(), options.range->end());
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
internal::OutputDefaults defaults_of(const SaveOptions<D>& options) {
    internal::OutputDefaults defaults;
    if (options.like) defaults.source = Access::data(*options.like)->layout;
    defaults.probes = internal::as_vectors<D>(options.probes);
    return defaults;
}

}  // namespace greenleaf
