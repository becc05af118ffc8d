#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/field.hpp"

namespace greenleaf::internal::function {

/// One factor of a product on one family.
struct Factor {
    Factor(const Field& field, const Key& key, int order);

    /// No coefficient is larger, even one whose square vanished. So in this unit no float overflows.
    [[nodiscard]] double unit() const {
        return std::max(std::ranges::max(norms), std::sqrt(std::numeric_limits<double>::min()));
    }

    Block made;  ///< Holds the coefficients, unless the field's tree does.
    std::span<const Lanes> coefficients;
    LaneValues norms{};
    LaneValues height{};  ///< About its largest value, once its planes have been seen.
    LaneValues finer{};   ///< The norm of what the polynomials leave out.
    LaneValues fast{};    ///< The same with their highest modes, which alias with the other factor's details.
};

/// A factor's values a plane at a time, so that work on them stays in the nearest cache. Under 3D they are one plane.
template <class Entry>
class PlaneValues {
public:
    PlaneValues(const Factor& factor, int dimension, int order)
        : dimension_(dimension),
          order_(order),
          unit_(is_single ? factor.unit() : 1),
          values_(room_for(cube_size(std::min(dimension, 2), order), precision_of<Entry>)) {
        const std::span<const Lanes> given = factor.coefficients;
        if constexpr (is_single) {
            Block singles(room_for(given.size(), Precision::single));
            contraction_kernels().conversions.to_single(singles.data_as<Entry>(), 1 / unit_, given.data(),
                                                        given.size());
            start_from(singles.data_as<Entry>());
        } else {
            start_from(given.data());
        }
    }

    /// The unit of the values, apart from the root of the box's volume.
    [[nodiscard]] double unit() const { return unit_; }

    /// Valid until the next call with another `plane`.
    const Entry* on(int plane) {
        if (std::exchange(plane_, plane) != plane) {
            to_nodes(2, basis_of(order_).to_values(), 1, planes_.data_as<Entry>() + plane * n_modes(2, order_),
                     values_.data_as<Entry>());
        }
        return values_.data_as<Entry>();
    }

private:
    static constexpr bool is_single = precision_of<Entry> == Precision::single;

    void start_from(const Entry* coefficients) {
        const NodeMatrix& matrix = basis_of(order_).to_values();
        if (dimension_ < 3) {
            plane_ = 0;
            return to_nodes(dimension_, matrix, 1, coefficients, values_.data_as<Entry>());
        }
        planes_ = Block(room_for(order_ * n_modes(2, order_), precision_of<Entry>));
        to_planes(matrix, 1, coefficients, planes_.data_as<Entry>());
    }

    int dimension_;
    int order_;
    double unit_;
    Block planes_;  ///< In 3D, the modes of each.
    Block values_;
    int plane_ = -1;  ///< The plane that `values_` holds.
};

}  // namespace greenleaf::internal::function
