#pragma once

#include <span>
#include <string>

#include "formats/write/planning.hpp"

// This is the only way into the folder draw, which needs Cairo. The library greenleaf::core has no_pictures.cpp in the
// place of that folder.

namespace greenleaf::internal::formats {

bool can_draw();

/// The bytes of a .png or an .svg file.
std::string draw(std::span<const Field> components, const OutputRequest& request, const OutputPlan& plan,
                 const OutputDefaults& defaults, Context& context);

}  // namespace greenleaf::internal::formats
