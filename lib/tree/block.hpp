#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>

#include "simd/lanes.hpp"

namespace greenleaf::detail {

using LaneValues = std::array<double, n_lanes>;

/// A family's coefficients, one `Lanes` for each mode, or its values, one for each quadrature node.
class Block {
public:
    Block() = default;

    /// The contents are indeterminate.
    explicit Block(std::size_t size);
    static Block zeros(std::size_t size);

    /// The first `size` entries of `entries`, padded with zeros: the same polynomials at another order.
    static Block copy_of(std::span<const Lanes> entries, std::size_t size);

    [[nodiscard]] bool empty() const { return !data_; }
    [[nodiscard]] std::size_t size() const { return data_ ? size_ : 0; }
    [[nodiscard]] Lanes* data() { return data_.get(); }
    [[nodiscard]] const Lanes* data() const { return data_.get(); }
    [[nodiscard]] std::span<Lanes> view() { return {data(), size()}; }
    [[nodiscard]] std::span<const Lanes> view() const { return {data(), size()}; }
    Lanes& operator[](std::size_t i) { return data()[i]; }
    const Lanes& operator[](std::size_t i) const { return data()[i]; }

private:
    struct Release {
        void operator()(Lanes* data) const;
    };
    std::unique_ptr<Lanes, Release> data_;
    std::size_t size_ = 0;
};

/// Each lane's sum of squares.
LaneValues squared_norms(std::span<const Lanes> entries);

/// The root of the sum of squares over all lanes.
double norm_of(std::span<const Lanes> entries);

/// `to += factor * from`, over the entries that both have.
void add_scaled(std::span<Lanes> to, double factor, std::span<const Lanes> from);

void scale(std::span<Lanes> entries, double factor);

}  // namespace greenleaf::detail
