#include "basis/pencils.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "basis/modes.hpp"

namespace greenleaf::internal::basis {
namespace {

/// Where each mode of the cube lies in a block, if the block has it.
class Layout {
public:
    explicit Layout(int order) : order_(order), places_(static_cast<std::size_t>(order) * order * order, absent) {}

    void append(Mode mode) { places_[cell(mode)] = static_cast<std::uint32_t>(size_++ * sizeof(Lanes)); }
    [[nodiscard]] std::size_t size() const { return size_; }

    /// The byte offsets of the pencil that starts at `mode`.
    [[nodiscard]] std::vector<std::uint32_t> pencil(Mode mode, int axis) const {
        std::vector<std::uint32_t> offsets;
        offsets.reserve(order_);
        for (; mode[axis] < order_ && places_[cell(mode)] != absent; ++mode[axis]) {
            offsets.push_back(places_[cell(mode)]);
        }
        return offsets;
    }

private:
    static constexpr std::uint32_t absent = ~0U;
    [[nodiscard]] std::size_t cell(Mode mode) const { return (mode[0] * order_ + mode[1]) * order_ + mode[2]; }

    int order_;
    std::vector<std::uint32_t> places_;
    std::size_t size_ = 0;
};

/// Visits the cube's modes with `fastest` running fastest, and otherwise the last axis.
template <class Visit>
void for_each_in_cube(int dimension, int order, int fastest, const Visit& visit) {
    const int slowest = fastest == 0 ? 1 : 0;
    const int middle = 3 - fastest - slowest;
    const auto extent = [&](int axis) { return axis < dimension ? order : 1; };
    Mode mode{};
    for (mode[slowest] = 0; mode[slowest] < extent(slowest); ++mode[slowest]) {
        for (mode[middle] = 0; mode[middle] < extent(middle); ++mode[middle]) {
            for (mode[fastest] = 0; mode[fastest] < extent(fastest); ++mode[fastest]) visit(mode);
        }
    }
}

/// The layout once the first `n_swept` axes have been swept.
Layout layout_after(MapKind kind, int dimension, int order, int n_swept) {
    Layout layout(order);
    const bool from_modes = kind != MapKind::cube_to_cube && kind != MapKind::within_cube;
    const bool to_modes = kind == MapKind::modes_to_modes;
    if (kind == MapKind::within_modes || (n_swept == 0 && from_modes) || (n_swept == dimension && to_modes)) {
        for (const Mode mode : modes(dimension, order)) layout.append(mode);
        return layout;
    }
    // Between sweeps, the next one's pencils are contiguous.
    const int fastest = n_swept == 0 || n_swept == dimension || kind == MapKind::within_cube ? 2 : n_swept;
    for_each_in_cube(dimension, order, fastest, [&](Mode mode) {
        Mode swept{};
        Mode unswept{};
        for (int axis = 0; axis < 3; ++axis) (axis < n_swept ? swept : unswept)[axis] = mode[axis];
        if ((!to_modes || degree_of(swept) < order) && (!from_modes || degree_of(unswept) < order)) layout.append(mode);
    });
    return layout;
}

}  // namespace

PencilPlan::PencilPlan(MapKind kind, int dimension, int order) {
    Layout before = layout_after(kind, dimension, order, 0);
    sizes_[0] = before.size();
    for (int axis = 0; axis < dimension; ++axis) {
        Layout after = layout_after(kind, dimension, order, axis + 1);
        sizes_[axis + 1] = after.size();

        using Offsets = std::vector<std::uint32_t>;
        std::map<std::pair<int, int>, std::pair<Offsets, Offsets>> by_lengths;
        for_each_in_cube(dimension, order, axis, [&](Mode mode) {
            if (mode[axis] != 0) return;
            const Offsets in = before.pencil(mode, axis);
            const Offsets out = after.pencil(mode, axis);
            if (out.empty()) return;
            auto& [ins, outs] = by_lengths[{static_cast<int>(in.size()), static_cast<int>(out.size())}];
            ins.insert(ins.end(), in.begin(), in.end());
            outs.insert(outs.end(), out.begin(), out.end());
        });

        // All runs' inputs follow each other, as do their outputs, so that a kernel can prefetch across runs.
        Offsets& offsets = offsets_[axis];
        offsets.resize(before.size() + after.size() + 2 * offsets_ahead);
        std::uint32_t* in = offsets.data();
        std::uint32_t* out = in + before.size() + offsets_ahead;
        for (const auto& [lengths, lists] : by_lengths) {
            const int n_pencils = static_cast<int>(lists.second.size()) / lengths.second;
            runs_[axis].push_back({lengths.first, lengths.second, n_pencils, in, out});
            in = std::ranges::copy(lists.first, in).out;
            out = std::ranges::copy(lists.second, out).out;
        }
        before = std::move(after);
    }
}

std::size_t PencilPlan::largest_size() const {
    return std::ranges::max(sizes_);
}

const PencilPlan& pencil_plan(MapKind kind, int dimension, int order) {
    constexpr int n_kinds = 5;
    static const std::array<std::array<std::array<Lazy<PencilPlan>, max_order + 1>, 3>, n_kinds> plans;
    return plans[static_cast<int>(kind)][dimension - 1][order].get([&] { return PencilPlan(kind, dimension, order); });
}

}  // namespace greenleaf::internal::basis
