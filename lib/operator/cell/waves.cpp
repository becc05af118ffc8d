// In the brick's frame, a wave of the reciprocal lattice has an x component that depends on its first index alone, and
// a y component that depends on the first two. So the sum goes one axis at a time, from the Gauss nodes of one level.
// A complex number is two real rows or columns, and the way back is by the transposed matrices.

#include "operator/cell/waves.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "tasks/graph.hpp"
#include "tree/lattice.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::operators {
namespace {

using WaveTable = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using WaveView = Eigen::Map<WaveTable>;
using Complex = std::complex<double>;

constexpr double full_turn = 2 * std::numbers::pi;

/// Writes `left` times the table at `right`, which has `n_columns`, to `out`.
void multiply_tables(const WaveTable& left, const double* right, Eigen::Index n_columns, double* out,
                     const Context& context) {
    constexpr Eigen::Index strip = 256;  // a strip of all rows stays in the cache
    const auto stride = static_cast<std::size_t>(n_columns);
    for (Eigen::Index first = 0; first < n_columns; first += strip) {
        context.check_stop();
        contraction_kernels().sum_rows(
            {left.data(), nullptr, static_cast<std::size_t>(left.rows()), static_cast<std::size_t>(left.cols()),
             static_cast<std::size_t>(std::min(strip, n_columns - first)), right + first, stride, out + first, stride});
    }
}

WaveTable product_of_tables(const WaveTable& left, const WaveTable& right, const Context& context) {
    WaveTable product(left.rows(), right.cols());
    multiply_tables(left, right.data(), right.cols(), product.data(), context);
    return product;
}

/// The Gauss nodes of all boxes of one level, and values on them with a row for each x.
class NodeGrid {
public:
    NodeGrid(const SpacePtr& space, int level, int order) : space_(space), geometry_(space->geometry), level_(level) {
        const Rule<double>& rule = basis_of(order).rule();
        for (int axis = 0; axis < 3; ++axis) {
            const Rule<double> own = axis < geometry_.dimension() ? rule : Rule<double>{{0}, {1}};
            const int n_boxes = 1 << geometry_.depth(level, axis);
            orders_[axis] = std::ssize(own.nodes);
            for (int n = 0; n < n_boxes * orders_[axis]; ++n) {
                const auto [box, node] = std::div(std::ptrdiff_t{n}, orders_[axis]);
                nodes_[axis].push_back((static_cast<double>(box) + own.nodes[node]) * geometry_.width(level, axis));
                weights_[axis].push_back(own.weights[node] / n_boxes);
            }
        }
    }

    /// From the brick's corner, in units of its longest side.
    [[nodiscard]] const std::vector<double>& nodes(int axis) const { return nodes_[axis]; }
    [[nodiscard]] Eigen::Index count(int axis) const { return std::ssize(nodes_[axis]); }
    [[nodiscard]] int order() const { return static_cast<int>(orders_[0]); }

    /// The values of the projection of `field`, times the nodes' weights.
    [[nodiscard]] WaveTable weighted_values(const Field& field, Context& context) const {
        WaveTable table(count(0), count(1) * count(2));

        const double unit = 1 / std::sqrt(geometry_.volume_fraction(level_));
        Family root;
        const std::vector<Family*> finest = grow(root);
        for_each_index(context, "wide terms", finest.size(), [&](std::size_t n) {
            const Block block = block_at(geometry_, space_->accuracy.order, *field.root, finest[n]->key);
            Block values(cube_size(geometry_.dimension(), order()));
            to_nodes(geometry_.dimension(), basis_of(order()).to_values(), unit, block.data(), values.data());
            for_each_line(finest[n]->key,
                          [&](int lane, Eigen::Index entry, Eigen::Index x, Eigen::Index y, Eigen::Index z) {
                              const double weight = weights_[0][x] * weights_[1][y];
                              const Lanes* from = values.data() + entry;
                              double* to = &table(x, y * count(2) + z);
                              for (Eigen::Index k = 0; k < orders_[2]; ++k)
                                  to[k] = weight * weights_[2][k] * from[k].lane[lane];
                          });
        });
        return table;
    }

    [[nodiscard]] Field field_of(const WaveTable& table, Context& context) const {
        const int order = this->order();
        const int dimension = geometry_.dimension();
        const auto root = std::make_shared<Family>();
        const std::vector<Family*> finest = grow(*root);
        for (Family* family : families_of(*root))
            family->block = Block::zeros(n_modes(dimension, space_->accuracy.order));

        const double unit = std::sqrt(geometry_.volume_fraction(level_));
        for_each_index(context, "wide terms", finest.size(), [&](std::size_t n) {
            Block cube = Block::zeros(cube_size(dimension, order));
            for_each_line(finest[n]->key,
                          [&](int lane, Eigen::Index entry, Eigen::Index x, Eigen::Index y, Eigen::Index z) {
                              const double* from = &table(x, y * count(2) + z);
                              Lanes* to = cube.data() + entry;
                              for (Eigen::Index k = 0; k < orders_[2]; ++k) to[k].lane[lane] = from[k];
                          });
            from_nodes(MapKind::cube_to_modes, dimension, basis_of(order).from_values(), unit, cube.data(),
                       cube.data());
            std::copy_n(cube.data(), n_modes(dimension, order), finest[n]->block.data());
        });
        make_redundant(*root, geometry_, space_->accuracy.order, context);
        return {space_, root, {}};
    }

private:
    /// Gives `root` all families down to the level, and returns the last of them.
    std::vector<Family*> grow(Family& root) const {
        std::vector<Family*> families{&root};
        for (int level = 0; level < level_; ++level) {
            for (Family* family : std::exchange(families, {})) {
                for (int lane = 0; lane < n_lanes; ++lane) {
                    if (!geometry_.has_lane(level, lane)) continue;
                    family->children[lane] = std::make_unique<Family>();
                    families.emplace_back(family->children[lane].get())->key = child_key(family->key, lane);
                }
            }
        }
        return families;
    }

    /// Visits the first node of each line along z: its lane, its entry in a cube, and its indices in the grid.
    template <class Visit>
    void for_each_line(const Key& family, const Visit& visit) const {
        for (Eigen::Index line = 0; line < orders_[0] * orders_[1]; ++line) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!geometry_.has_lane(level_, lane)) continue;
                const Index at = child_key(family, lane).at;
                visit(lane, line * orders_[2], at[0] * orders_[0] + line / orders_[1],
                      at[1] * orders_[1] + line % orders_[1], at[2] * orders_[2]);
            }
        }
    }

    const SpacePtr& space_;
    const Geometry& geometry_;
    int level_;
    std::array<Eigen::Index, 3> orders_{};
    std::array<std::vector<double>, 3> nodes_;
    std::array<std::vector<double>, 3> weights_;
};

/// The wavenumbers offset + n * step, for all whole n, that are at most `limit` in size.
std::vector<double> wavenumbers_within(double limit, double offset, double step) {
    std::vector<double> all;
    for (int n = static_cast<int>(std::ceil((-limit - offset) / step)); offset + n * step <= limit; ++n)
        all.push_back(offset + n * step);
    return all;
}

/// Takes the real and then the imaginary parts on `nodes` to those of each wave's sum, which alternate.
WaveTable transform_for(const std::vector<double>& wavenumbers, const std::vector<double>& nodes,
                        const Context& context) {
    const Eigen::Index count = std::ssize(nodes);
    WaveTable table(2 * std::ssize(wavenumbers), 2 * count);
    for (Eigen::Index n = 0; n < std::ssize(wavenumbers); ++n) {
        context.check_stop();
        for (Eigen::Index i = 0; i < count; ++i) {
            const Complex wave = std::polar(1.0, wavenumbers[n] * nodes[i]);
            table(2 * n, i) = table(2 * n + 1, count + i) = wave.real();
            table(2 * n, count + i) = wave.imag();
            table(2 * n + 1, i) = -wave.imag();
        }
    }
    return table;
}

/// In a long cell a table takes seconds to copy, so that goes in strips between which the call can be stopped.
WaveTable transposed(const WaveTable& table, const Context& context) {
    constexpr Eigen::Index strip = 64;
    WaveTable other(table.cols(), table.rows());
    for (Eigen::Index first = 0; first < table.cols(); first += strip) {
        context.check_stop();
        const Eigen::Index width = std::min(strip, table.cols() - first);
        other.middleRows(first, width) = table.middleCols(first, width).transpose();
    }
    return other;
}

class WaveSum {
public:
    WaveSum(const OperatorForm& form, const KernelSplit& split, const Field& source, Context& context)
        : context_(context),
          form_(form),
          split_(split),
          source_(source),
          geometry_(source.space->geometry),
          grid_(source.space, split.level, split.order),
          is_slab_(n_open_axes(geometry_) > 0) {
        for (int axis = 0; axis < 3; ++axis)
            steps_[axis] = stretched(geometry_.lattice()->steps()[axis], 1 / geometry_.length());
        if (is_slab_) {
            // A wave along the slab dies away from it, so with a gap it may as well repeat across it.
            const double slowest = full_turn / std::max(steps_[0][0], steps_[1][1]);
            steps_[2][2] += std::pow(split.wavenumber * split.wide.front().width, 2) / (2 * slowest);
        }
        const double step = full_turn / steps_[2][2];
        along_z_ =
            geometry_.dimension() == 3 ? wavenumbers_within(split.wavenumber + step / 2, 0, step) : std::vector{0.0};
        tables_.add(8 * sizeof(double) * along_z_.size() * grid_.count(2));
        from_z_ = transform_for(along_z_, grid_.nodes(2), context);
        to_z_ = transposed(from_z_, context);
    }

    [[nodiscard]] std::vector<Field> run() const {
        std::vector<double> along_x = wavenumbers_within(split_.wavenumber, 0, full_turn / steps_[0][0]);
        std::erase_if(along_x, [](double wavenumber) { return wavenumber < 0; });  // the source is real
        const WaveTable to_x = transform_for(along_x, grid_.nodes(0), context_).leftCols(grid_.count(0));
        const MemoryCharge charge(sizeof(double) * grid_.count(1) * grid_.count(2) *
                                  (grid_.count(0) + to_x.rows() * (1 + form_.couplings.size())));
        WaveTable sums = product_of_tables(to_x, grid_.weighted_values(source_, context_), context_);
        std::vector<WaveTable> answers(form_.couplings.size(), WaveTable::Zero(sums.rows(), sums.cols()));
        for_each_index(context_, "wide terms", along_x.size(), [&](std::size_t n) {
            answer_plane(along_x[n], 2 * static_cast<Eigen::Index>(n), sums, answers);
        });
        std::vector<Field> fields;
        fields.reserve(answers.size());
        for (std::size_t n = 0; n < answers.size(); ++n) {
            if (is_slab_) add_flat_part(form_.couplings[n].derivatives, sums, answers[n]);
            fields.push_back(
                grid_.field_of(product_of_tables(transposed(to_x, context_), answers[n], context_), context_));
        }
        return fields;
    }

private:
    /// What the wide terms do to a wave, before any derivative.
    [[nodiscard]] double symbol(const Vector& wave) const {
        const double square = scalar_product(wave, wave);
        const bool is_flat = wave[0] == 0 && wave[1] == 0 && (is_slab_ || wave[2] == 0);
        if (is_flat || square > split_.wavenumber * split_.wavenumber) return 0;
        const double last = std::pow(split_.wavenumber * split_.wide.front().width, 2) + 20;
        double sum = 0;
        for (const Term& term : split_.wide) {
            const double exponent = square * term.width * term.width;
            if (exponent > last && !form_.kernel.is_sum()) break;
            sum += term.weight * std::exp(-exponent / 2);
        }
        return form_.after_laplacian ? sum * square / std::pow(geometry_.length(), 2) : sum;
    }

    /// All waves with one component along x, whose sums along x are in `row` and the next.
    void answer_plane(double along_x, Eigen::Index row, const WaveTable& sums, std::vector<WaveTable>& answers) const {
        const Eigen::Index n_z = grid_.count(2);
        const std::vector<double> along_y =
            wavenumbers_within(std::sqrt(std::max(0.0, std::pow(split_.wavenumber, 2) - along_x * along_x)),
                               -along_x * steps_[1][0] / steps_[1][1], full_turn / steps_[1][1]);
        const Eigen::Index n_lines = std::ssize(along_y);
        if (n_lines == 0) return;
        const WaveTable to_y = transform_for(along_y, grid_.nodes(1), context_);
        WaveTable lines(2 * n_lines, n_z);
        multiply_tables(to_y, &sums(row, 0), n_z, lines.data(), context_);

        // Each line's wavenumbers along z are those of the table plus an offset.
        std::vector<double> offsets(n_lines);
        std::vector<Complex> phases(n_lines * n_z);
        for (Eigen::Index j = 0; j < n_lines; ++j) {
            offsets[j] = std::remainder(-along_x * steps_[2][0] - along_y[j] * steps_[2][1], full_turn) / steps_[2][2];
            for (Eigen::Index z = 0; z < n_z; ++z)
                phases[j * n_z + z] = std::polar(1.0, offsets[j] * grid_.nodes(2)[z]);
        }
        const auto turn = [&](double sign) {
            for (Eigen::Index j = 0; j < n_lines; ++j) {
                for (Eigen::Index z = 0; z < n_z; ++z) {
                    const Complex phase = phases[j * n_z + z];
                    const double real = lines(2 * j, z);
                    lines(2 * j, z) = phase.real() * real - sign * phase.imag() * lines(2 * j + 1, z);
                    lines(2 * j + 1, z) = phase.real() * lines(2 * j + 1, z) + sign * phase.imag() * real;
                }
            }
        };
        turn(-1);
        const WaveTable spectrum = product_of_tables(WaveView(lines.data(), n_lines, 2 * n_z), to_z_, context_);

        const double unit = (along_x > 0 ? 2 : 1) * (is_slab_ ? geometry_.width(0, 2) / steps_[2][2] : 1);
        std::vector<WaveTable> filtered(answers.size(), spectrum);
        for (Eigen::Index j = 0; j < n_lines; ++j) {
            for (Eigen::Index k = 0; k < std::ssize(along_z_); ++k) {
                const Vector wave{along_x, along_y[j], offsets[j] + along_z_[k]};
                const Complex plain = unit * symbol(wave) * Complex(spectrum(j, 2 * k), spectrum(j, 2 * k + 1));
                for (std::size_t n = 0; n < answers.size(); ++n) {
                    const Derivatives& derivatives = form_.couplings[n].derivatives;
                    const auto axis = std::ranges::find(derivatives, 1) - derivatives.begin();
                    const Complex value = axis < 3 ? Complex(-plain.imag(), plain.real()) * wave[axis] : plain;
                    filtered[n](j, 2 * k) = value.real();
                    filtered[n](j, 2 * k + 1) = value.imag();
                }
            }
        }
        for (std::size_t n = 0; n < answers.size(); ++n) {
            multiply_tables(filtered[n], from_z_.data(), 2 * n_z, lines.data(), context_);
            turn(1);
            multiply_tables(transposed(to_y, context_), lines.data(), n_z, &answers[n](row, 0), context_);
        }
    }

    /// The wide terms, with their derivatives, between planes that are `distance` apart.
    [[nodiscard]] double between_planes(double distance, int n_derivatives) const {
        double sum = 0;
        for (const auto& [weight, width] : split_.wide) {
            const double x = distance / width;
            const double shape = form_.after_laplacian ? (1 - x * x) / std::pow(width * geometry_.length(), 2)
                                 : n_derivatives > 0   ? -x / width
                                                       : 1;
            if (std::abs(x) < 10) sum += weight * shape * std::exp(-x * x / 2) / (std::sqrt(full_turn) * width);
        }
        return sum;
    }

    /// A slab's mean over each plane reaches across any gap, so it is summed directly.
    void add_flat_part(const Derivatives& derivatives, WaveTable& sums, WaveTable& answer) const {
        if (derivatives[0] + derivatives[1] > 0) return;
        const Eigen::Index order = grid_.order();
        const Eigen::Index n_boxes = grid_.count(2) / order;
        const std::vector<double>& nodes = grid_.nodes(2);
        const Eigen::RowVectorXd means = WaveView(sums.data(), grid_.count(1), grid_.count(2)).colwise().sum();
        Eigen::RowVectorXd flat = Eigen::RowVectorXd::Zero(grid_.count(2));
        for (Eigen::Index apart = 1 - n_boxes; apart < n_boxes; ++apart) {
            context_.check_stop();
            const Eigen::Index first = std::max<Eigen::Index>(0, -apart);
            for (Eigen::Index pair = 0; pair < order * order; ++pair) {
                const Eigen::Index to = (first + apart) * order + pair / order;
                const Eigen::Index from = first * order + pair % order;
                const double weight = geometry_.width(0, 2) * between_planes(nodes[to] - nodes[from], derivatives[2]);
                for (Eigen::Index box = 0; box < n_boxes - std::abs(apart); ++box)
                    flat[to + box * order] += weight * means[from + box * order];
            }
        }
        WaveView(answer.data(), grid_.count(1), grid_.count(2)).rowwise() += flat;
    }

    Context& context_;
    const OperatorForm& form_;
    const KernelSplit& split_;
    const Field& source_;
    const Geometry& geometry_;
    NodeGrid grid_;
    bool is_slab_;
    Frame steps_{};  ///< In units of the brick's longest side.
    std::vector<double> along_z_;
    MemoryCharge tables_;
    WaveTable from_z_;  ///< This and its transpose multiply from the right.
    WaveTable to_z_;
};

}  // namespace

std::vector<Field> apply_wide_terms(const OperatorForm& form, const KernelSplit& split, const Field& source,
                                    Context& context) {
    return WaveSum(form, split, source, context).run();
}

}  // namespace greenleaf::internal::operators
