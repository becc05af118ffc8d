#pragma once

#include <string>
#include <string_view>

#include "facade/call.hpp"
#include "formats/glf.hpp"
#include "tasks/float_mode.hpp"

// A snapshot is the .glf data of a pickle. It takes a value to another process bit for bit, with its error estimate.
// Restoring one throws `InputError` if it is damaged or comes from a later version.

namespace greenleaf::internal::facade {

inline std::string snapshot(const SpaceData& space) {
    return encode_glf_with_estimates(space, {});
}

inline std::string snapshot(const Field& field) {
    return encode_glf_with_estimates(*field.space, {&field, 1});
}

inline SpacePtr restore_space(std::string_view bytes) {
    const FloatMode mode;
    return decode_glf_space(bytes, "the pickle");
}

inline Field restore_field(std::string_view bytes, const Call& call) {
    return decode_glf(bytes, "the pickle", call.context()).front();
}

}  // namespace greenleaf::internal::facade
