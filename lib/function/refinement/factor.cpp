#include "function/refinement/factor.hpp"

#include "function/refinement/calculator.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::function {

Factor::Factor(const Field& field, const Key& key, int order)
    : coefficients(coefficients_on(field, key, order, made)), norms(squared_norms(coefficients)) {
    for (double& norm : norms) norm = std::sqrt(norm);
    const auto& [geometry, accuracy] = *field.space;
    const Family& family = find_family(*field.root, key);
    if (family.key.level < key.level) return;
    const std::size_t n_low = n_modes(geometry.dimension(), std::max(1, accuracy.order - 2));
    const LaneValues top = squared_norms(family.block.view().subspan(n_low));
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Beneath beneath = beneath_of(family, lane, geometry);
        finer[lane] = std::sqrt(beneath.squares);
        fast[lane] = std::sqrt(beneath.squares + top[lane]);
        height[lane] = beneath.height;
    }
}

}  // namespace greenleaf::internal::function
