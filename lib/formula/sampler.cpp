#include "formula/sampler.hpp"

#include <cstring>
#include <memory>

namespace greenleaf::internal::formula {
namespace {

/// Full tables beyond this many numbers (8 MB) are avoided by taking a few rows at a time.
constexpr std::size_t max_table_numbers = std::size_t{1} << 20U;

/// Higher powers are left to `std::pow`, as repeated squaring would lose more than a few last places.
constexpr double max_multiplied_power = 8;

std::size_t padded(std::size_t n) {
    return (n + vector_padding - 1) / vector_padding * vector_padding;
}

/// The padding repeats the last entry, so that it never changes a range.
void pad(double* entries, std::size_t n) {
    std::fill(entries + n, entries + padded(n), entries[n - 1]);
}

/// Returns at least `n` numbers, aligned for SIMD and valid until this thread's next call.
double* scratch(std::size_t n) {
    thread_local std::vector<double> numbers;
    if (numbers.size() < n + vector_padding) numbers.resize(n + vector_padding);
    void* start = numbers.data();
    std::size_t n_bytes = numbers.size() * sizeof(double);
    return static_cast<double*>(std::align(vector_padding * sizeof(double), n * sizeof(double), start, n_bytes));
}

VectorMath::Binary binary_kernel(const VectorMath& math, Operation operation) {
    if (operation == Operation::add) return math.add;
    if (operation == Operation::subtract) return math.subtract;
    if (operation == Operation::multiply) return math.multiply;
    if (operation == Operation::divide) return math.divide;
    if (operation == Operation::max) return math.max;
    return operation == Operation::select ? math.select : nullptr;
}

VectorMath::Unary unary_kernel(const VectorMath& math, const Node& node) {
    if (node.function != nullptr && node.function->kernel != nullptr) return math.*node.function->kernel;
    if (node.operation == Operation::abs) return math.abs;
    if (node.operation == Operation::floor) return math.floor;
    if (node.operation == Operation::is_negative) return math.is_negative;
    if (node.operation == Operation::is_zero) return math.is_zero;
    return node.operation == Operation::is_positive ? math.is_positive : nullptr;
}

double entry(const Operand& operand, std::size_t row, std::size_t column) {
    return operand.data == nullptr ? 0 : operand.data[row * operand.row_stride + (operand.one_per_row ? 0 : column)];
}

}  // namespace

/// One run through the program.
class Sampler::Pass {
public:
    Pass(const Sampler& sampler, const Grid& grid)
        : sampler_(&sampler), grid_(grid), n_in_plane_(grid[1].size() * grid[2].size()) {
        sizes_ = {padded(grid[0].size()), padded(grid[1].size()), padded(grid[2].size()), padded(n_in_plane_),
                  grid[0].size() * padded(n_in_plane_)};
        std::size_t total = 3 * spread_size();
        for (int layout = 0; layout < n_layouts; ++layout) {
            starts_[layout] = total;
            total += sampler.n_slots_[layout] * sizes_[layout];
        }
        memory_ = scratch(total);
    }

    void run(std::span<double> values, std::span<Interval> ranges) const {
        const auto n_nodes = static_cast<NodeId>(sampler_->places_.size());
        for (NodeId id = 0; id < n_nodes; ++id) {
            const Place& place = sampler_->places_[id];
            if (place.layout == single) continue;
            compute(sampler_->program_->nodes[id], place);
            if (place.needs_range) {
                sampler_->math_->widen(data(place), sizes_[place.layout], ranges[id].lower, ranges[id].upper);
            }
        }
        const Operand result = operand(n_nodes - 1, full, 0);
        for (std::size_t row = 0; row < grid_[0].size(); ++row) {
            const double* from = result.data + row * result.row_stride;
            double* to = &values[row * n_in_plane_];
            result.one_per_row ? std::fill_n(to, n_in_plane_, *from) : std::copy_n(from, n_in_plane_, to);
        }
    }

private:
    [[nodiscard]] std::size_t spread_size() const { return sizes_[plane] + vector_padding; }

    [[nodiscard]] double* data(const Place& place) const {
        return memory_ + starts_[place.layout] + place.slot * sizes_[place.layout];
    }

    /// Node `id` as operand number `position` of a node with the layout `user`.
    [[nodiscard]] Operand operand(NodeId id, Layout user, int position) const {
        const Place& place = sampler_->places_[id];
        if (place.layout == single) return {&sampler_->program_->nodes[id].number, 0, true};
        if (place.layout == full) return {data(place), sizes_[plane], false};
        if (place.layout == user || place.layout == plane) return {data(place), 0, false};
        if (place.layout == x_line) return {data(place), 1, true};
        return {spread_over_plane(place, memory_ + position * spread_size()), 0, false};
    }

    const double* spread_over_plane(const Place& place, double* spread) const {
        const double* line = data(place);
        const std::size_t n_y = grid_[1].size();
        const std::size_t n_z = grid_[2].size();
        if (place.layout == y_line && n_z == 1) return line;
        // Whole vectors spill into the next row, which is written later, and at the end into the room after the plane.
        for (std::size_t j = 0; j < n_y; ++j) {
            for (std::size_t k = 0; k < n_z; k += vector_padding) {
                double* to = spread + j * n_z + k;
                if (place.layout == y_line) {
                    std::fill_n(to, vector_padding, double{line[j]});
                } else {
                    std::memcpy(to, line + k, vector_padding * sizeof(double));
                }
            }
        }
        pad(spread, n_in_plane_);
        return spread;
    }

    void compute(const Node& node, const Place& place) const {
        double* out = data(place);
        if (node.operation == Operation::coordinate) {
            std::ranges::copy(grid_[place.layout], out);
            pad(out, grid_[place.layout].size());
            return;
        }
        std::array<Operand, 3> in{};
        for (int i = 0; i < 3 && node.operands[i] != no_node; ++i) in[i] = operand(node.operands[i], place.layout, i);
        const VectorMath& math = *sampler_->math_;
        const std::size_t n_rows = place.layout == full ? grid_[0].size() : 1;
        const std::size_t n_columns = sizes_[place.layout == full ? plane : place.layout];

        if (const auto binary = binary_kernel(math, node.operation)) {
            binary(out, in.data(), n_rows, n_columns);
        } else if (const auto unary = unary_kernel(math, node)) {
            unary(out, in[0].data, n_rows * n_columns);
        } else if (node.operation == Operation::power && node.number <= max_multiplied_power &&
                   node.number == static_cast<unsigned>(node.number)) {
            math.power(out, in[0].data, n_rows * n_columns, static_cast<unsigned>(node.number));
        } else if (node.operation == Operation::power && 2 * node.number <= max_multiplied_power &&
                   2 * node.number == static_cast<unsigned>(2 * node.number)) {
            math.sqrt(out, in[0].data, n_rows * n_columns);
            math.power(out, out, n_rows * n_columns, static_cast<unsigned>(2 * node.number));
        } else {
            for (std::size_t row = 0; row < n_rows; ++row) {
                for (std::size_t i = 0; i < n_columns; ++i) {
                    out[row * n_columns + i] = value_of(node, entry(in[0], row, i), entry(in[1], row, i), 0);
                }
            }
        }
    }

    const Sampler* sampler_;
    Grid grid_;
    std::size_t n_in_plane_;
    std::array<std::size_t, n_layouts> sizes_{};
    std::array<std::size_t, n_layouts> starts_{};
    double* memory_ = nullptr;  ///< Three planes to spread operands over, then the slots of each layout.
};

Sampler::Layout Sampler::layout_of(unsigned axes) {
    constexpr std::array layouts{single, x_line, y_line, full, z_line, full, plane, full};
    return layouts[axes];
}

Sampler::Sampler(const Program& program, const std::vector<bool>& needs_range)
    : program_(&program), math_(&vector_math(active_instruction_set())) {
    std::vector<int> n_users(program.nodes.size());
    for (const Node& node : program.nodes) {
        for (const NodeId operand : node.operands) {
            if (operand != no_node) ++n_users[operand];
        }
    }
    std::array<std::vector<std::uint32_t>, n_layouts + 1> free_slots;
    for (const Node& node : program.nodes) {
        for (const NodeId operand : node.operands) {
            if (operand == no_node || --n_users[operand] > 0) continue;
            free_slots[places_[operand].layout].push_back(places_[operand].slot);
        }
        Place place{layout_of(node.axes), needs_range[places_.size()]};
        if (place.layout != single) {
            auto& slots = free_slots[place.layout];
            if (slots.empty()) slots.push_back(n_slots_[place.layout]++);
            place.slot = slots.back();
            slots.pop_back();
        }
        places_.push_back(place);
    }
}

void Sampler::sample(const Grid& grid, std::span<double> values, std::span<Interval> ranges) const {
    std::ranges::fill(ranges, Interval::none());
    if (values.empty()) return;
    const std::size_t n_in_plane = grid[1].size() * grid[2].size();
    const std::size_t n_rows = 1 + max_table_numbers / (padded(n_in_plane) * (n_slots_[full] + 1));
    for (std::size_t first = 0; first < grid[0].size(); first += n_rows) {
        const Grid slab{grid[0].subspan(first, std::min(n_rows, grid[0].size() - first)), grid[1], grid[2]};
        Pass(*this, slab).run(values.subspan(first * n_in_plane), ranges);
    }
}

}  // namespace greenleaf::internal::formula
