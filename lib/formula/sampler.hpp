#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "formula/program.hpp"
#include "function/sources/source.hpp"

namespace greenleaf::internal::formula {

/// Evaluates a program on a tensor grid, a node at a time, and each node only along the axes that it depends on.
class Sampler {
public:
    /// `program` must outlive this. `needs_range` marks the nodes whose range `sample` reports.
    Sampler(const Program& program, const std::vector<bool>& needs_range);

    /// Writes the result's `values`, and for each marked node the range of its samples that are not NaN.
    void sample(const Grid& grid, std::span<double> values, std::span<Interval> ranges) const;

private:
    /// How a node's samples are stored. A `full` table has a row for each x, and a row is a `plane` of y and z.
    enum Layout : std::uint8_t { x_line, y_line, z_line, plane, full, n_layouts, single = n_layouts };

    /// Nodes take turns with the slots of their layout, so that few are in use and they stay in cache.
    struct Place {
        Layout layout = single;
        bool needs_range = false;
        std::uint32_t slot = 0;
    };

    class Pass;

    static Layout layout_of(unsigned axes);

    const Program* program_;
    const VectorMath* math_;
    std::vector<Place> places_;
    std::array<std::uint32_t, n_layouts> n_slots_{};
};

}  // namespace greenleaf::internal::formula
