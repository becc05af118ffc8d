#pragma once

#include <string>
#include <string_view>

#include "facade/call.hpp"
#include "function/field.hpp"

namespace greenleaf::internal::facade {

// A snapshot takes a value to another process with every bit that a later call reads. Unlike a .glf file it holds the
// error's accounts too. A memory limit that was left to the machine becomes that of the machine that restores it.
// Users keep pickles, so a change to the layout needs a new version, and a reader for the old one.

std::string snapshot(const SpaceData& space);
std::string snapshot(const Field& field);

/// Both throw `InputError` if the bytes are damaged or come from a later version.
SpacePtr restore_space(std::string_view bytes);
Field restore_field(std::string_view bytes, const Call& call);

}  // namespace greenleaf::internal::facade
