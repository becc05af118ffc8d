#include "formats/pictures.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {

bool can_draw() {
    return false;
}

std::string draw(std::span<const Field>, const OutputRequest&, const OutputPlan&, const OutputDefaults&, Context&) {
    throw Error("this program was linked without Cairo, which pictures need");
}

}  // namespace greenleaf::internal::formats
