#include "basis/pencils.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "basis/modes.hpp"

namespace greenleaf::internal::basis {
namespace {

/// The offset of each mode of the cube in a block, if the block has it.
class Layout {
public:
    explicit Layout(int order) : order_(order), places_(static_cast<std::size_t>(order) * order * order, absent) {}

    void append(Mode mode) { places_[cell(mode)] = static_cast<std::uint32_t>(size_++ * n_lanes); }
    [[nodiscard]] std::size_t size() const { return size_; }

    /// The offsets of the pencil that starts at `mode`.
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
    const bool from_modes =
        kind == MapKind::modes_to_modes || kind == MapKind::modes_to_cube || kind == MapKind::modes_to_planes;
    const bool to_modes = kind == MapKind::modes_to_modes;
    if (kind == MapKind::within_modes || (n_swept == 0 && from_modes) || (n_swept == dimension && to_modes)) {
        for (const Mode mode : modes(dimension, order)) layout.append(mode);
        return layout;
    }
    if (kind == MapKind::modes_to_planes) {
        for (int x = 0; x < order; ++x) {
            for (const Mode mode : modes(2, order)) layout.append({static_cast<std::uint8_t>(x), mode[0], mode[1]});
        }
        return layout;
    }
    if ((kind == MapKind::cube_to_modes && n_swept == dimension) || (kind == MapKind::planes_to_modes && n_swept > 0)) {
        for (const Mode mode : modes(dimension, order)) layout.append(mode);
        for_each_in_cube(dimension, order, 2, [&](Mode mode) {
            if (degree_of(mode) >= order) layout.append(mode);
        });
        return layout;
    }
    // Between sweeps, the next one's pencils are contiguous.
    const int fastest = n_swept == 0 || n_swept == dimension ? 2 : n_swept;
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

        std::deque<std::vector<std::uint32_t>> lists;
        std::vector<Pencil> pencils;
        for_each_in_cube(dimension, order, axis, [&](Mode mode) {
            if (mode[axis] != 0) return;
            Pencil pencil{lists.emplace_back(before.pencil(mode, axis)), lists.emplace_back(after.pencil(mode, axis)),
                          0, 0};
            for (int other = 0; other < 3; ++other)
                (other < axis ? pencil.swept : pencil.unswept) += mode[other] * mode[other];
            if (!pencil.out.empty()) pencils.push_back(pencil);
        });
        set_pencils(axis, std::move(pencils));
        before = std::move(after);
    }
}

PencilPlan::PencilPlan(const PencilPlan& whole, Orders orders) : sizes_(whole.sizes_) {
    const auto under = [](int order, int square, std::span<const std::uint32_t> offsets) {
        int length = static_cast<int>(offsets.size());
        while (length > 0 && (length - 1) * (length - 1) + square > order * (order - 1)) --length;
        return offsets.first(length);
    };
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<Pencil> pencils;
        for (Pencil pencil : whole.pencils_[axis]) {
            pencil.in = under(orders.in, pencil.unswept, pencil.in);
            pencil.out = under(orders.out, pencil.swept, pencil.out);
            if (!pencil.in.empty() && !pencil.out.empty()) pencils.push_back(pencil);
        }
        std::vector<std::uint32_t>& written = written_[axis];
        n_written_[axis].push_back(0);
        for (int order = 1; order <= orders.in && axis < 2; ++order) {
            const std::size_t n_before = written.size();
            for (const Pencil& pencil : pencils) {
                if (pencil.unswept <= order * (order - 1) && (order == 1 || pencil.unswept > (order - 1) * (order - 2)))
                    written.insert(written.end(), pencil.out.begin(), pencil.out.end());
            }
            std::sort(written.begin() + n_before, written.end());
            n_written_[axis].push_back(written.size());
        }
        set_pencils(axis, std::move(pencils));
    }
}

/// The offsets of all inputs are contiguous, as are those of all outputs, so that a kernel can prefetch across runs.
void PencilPlan::set_pencils(int axis, std::vector<Pencil> pencils) {
    std::ranges::stable_sort(pencils, {}, [](const Pencil& one) { return std::pair(one.out.size(), one.in.size()); });
    std::size_t n_inputs = 0;
    std::size_t n_outputs = 0;
    for (const Pencil& pencil : pencils) {
        n_inputs += pencil.in.size();
        n_outputs += pencil.out.size();
    }
    offsets_[axis].resize(n_inputs + n_outputs + 2 * offsets_ahead);
    std::uint32_t* in = offsets_[axis].data();
    std::uint32_t* out = in + n_inputs + offsets_ahead;
    std::vector<PencilRun>& runs = runs_[axis];
    for (Pencil& pencil : pencils) {
        const int n_in = static_cast<int>(pencil.in.size());
        const int n_out = static_cast<int>(pencil.out.size());
        if (runs.empty() || runs.back().n_in != n_in || runs.back().n_out != n_out)
            runs.push_back({n_in, n_out, 0, in, out});
        ++runs.back().n_pencils;
        pencil.in = {std::exchange(in, std::ranges::copy(pencil.in, in).out), pencil.in.size()};
        pencil.out = {std::exchange(out, std::ranges::copy(pencil.out, out).out), pencil.out.size()};
    }
    pencils_[axis] = std::move(pencils);
}

std::size_t PencilPlan::largest_size() const {
    return std::ranges::max(sizes_);
}

const PencilPlan& pencil_plan(MapKind kind, int dimension, int order) {
    constexpr int n_kinds = 7;
    static const std::array<std::array<std::array<Lazy<PencilPlan>, max_order + 1>, 3>, n_kinds> plans;
    return plans[static_cast<int>(kind)][dimension - 1][order].get([&] { return PencilPlan(kind, dimension, order); });
}

const PencilPlan& pencil_plan(int dimension, int order, Orders orders) {
    const PencilPlan& whole = pencil_plan(MapKind::modes_to_modes, dimension, order);

    static const std::array<std::array<Lazy<std::vector<Lazy<PencilPlan>>>, max_order + 1>, 3> parts;
    const auto& own = parts[dimension - 1][order].get(
        [&] { return std::vector<Lazy<PencilPlan>>(static_cast<std::size_t>(order) * order); });
    return own[(orders.in - 1) * order + orders.out - 1].get([&] { return PencilPlan(whole, orders); });
}

}  // namespace greenleaf::internal::basis
