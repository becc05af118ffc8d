#pragma once

#include <nlohmann/json.hpp>

#include "function/space.hpp"
#include "spec/keys.hpp"

// The values that C++ gives as structs, in the JSON form in which C, Fortran and Python get them.

namespace greenleaf::internal::spec {

inline Json coordinates_of(const Vector& point, int dimension) {
    return Json::array_t(point.begin(), point.begin() + dimension);
}

inline Json corners_of(const Box& box, int dimension) {
    return {{"lower", coordinates_of(box.lower, dimension)}, {"upper", coordinates_of(box.upper, dimension)}};
}

/// As a job's `domain`.
inline Json domain_as_json(const Geometry& geometry) {
    const int dimension = geometry.dimension();
    const bool is_cell = geometry.lattice() != nullptr;
    Json domain = is_cell ? Json{{"origin", coordinates_of(geometry.cell().origin, dimension)}}
                          : corners_of(geometry.bounds(), dimension);
    for (int axis = 0; axis < dimension; ++axis) {
        if (is_cell) domain["cell"].push_back(coordinates_of(geometry.cell().vectors[axis], dimension));
        const auto [lower, upper] = geometry.given_walls()[axis];
        domain["boundary"].push_back(lower == upper ? Json(name_of(lower))
                                                    : Json::array({name_of(lower), name_of(upper)}));
    }
    if (geometry.bloch() != Vector{}) domain["bloch"] = coordinates_of(geometry.bloch(), dimension);
    return domain;
}

inline Json accuracy_as_json(const Accuracy& accuracy) {
    return {{"tolerance", accuracy.tolerance},
            {"absolute_tolerance", accuracy.absolute_tolerance},
            {"norm", keys::norms()[static_cast<int>(accuracy.norm)]},
            {"order", accuracy.order},
            {"max_depth", accuracy.max_depth},
            {"max_memory_gb", accuracy.max_memory_gb}};
}

}  // namespace greenleaf::internal::spec
