#include <fmt/format.h>

#include "formats/glf_layout.hpp"
#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

std::string describe_glf(std::span<const Field> components, Contents contents) {
    const auto& [geometry, accuracy] = *components.front().space;
    std::string text =
        fmt::format("saved {} in {}D, format version {}\n",
                    std::array{components.size() > 1 ? "vector field" : "function",
                               "complex function, with its real parts first,", "orbitals"}[static_cast<int>(contents)],
                    geometry.dimension(),
                    contents != Contents::components ? version_with_contents
                    : components.front().accounting  ? version_with_estimates
                                                     : earliest_version_for(geometry));
    if (geometry.lattice() != nullptr || geometry.has_phases())
        text += fmt::format("domain     {}\n", geometry.describe_domain());
    for (int axis = 0; geometry.lattice() == nullptr && axis < geometry.dimension(); ++axis) {
        text += fmt::format("{:<11}{} to {}, {}\n", axis_name(axis), geometry.box().lower[axis],
                            geometry.box().upper[axis], name_of(geometry.walls(axis)));
    }
    text += fmt::format("tolerance  {:g} in the {} norm", accuracy.tolerance, name_of(accuracy.norm));
    if (accuracy.absolute_tolerance > 0) text += fmt::format(", or {:g} absolute", accuracy.absolute_tolerance);
    text += fmt::format(", order {}\n", accuracy.order);
    for (int c = 0; c < std::ssize(components); ++c) {
        const Field& field = components[c];
        text += fmt::format("{:<11}{} {}, depth {}, integral {:.10g}, norm {:.10g}\n",
                            components.size() > 1 ? fmt::format("value_{}", c + 1) : "value", n_leaves(field),
                            n_leaves(field) == 1 ? "leaf" : "leaves", depth(field), integral(field), norm(field));
        for (const std::string& warning : field.warnings) text += fmt::format("warning    {}\n", warning);
    }
    return text;
}

}  // namespace greenleaf::internal::formats
