#include "greenleaf/version.hpp"

namespace greenleaf {

std::string_view version() {
    return GREENLEAF_VERSION;
}

}  // namespace greenleaf
