// In a brick's frame, a wave of the reciprocal lattice has an x component that depends on its first index alone, and a
// y component that depends on the first two. So the axes are transformed in turn.
//
// After the first axis there is a plane for each of its waves, and after the last but one a line for each wave of the
// earlier axes. A line holds a strip for each box along the last axis, with an entry for each degree and component. The
// lines are turned in bundles, so that the last axis too is transformed for many functions side by side.

#include "operator/stage/waves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "operator/stage/legendre_waves.hpp"
#include "operator/stage/wave_axis.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {
namespace {

using Waves = WaveAxis::Waves;

/// The entries of a strip, which fill whole registers unless there is only one axis.
std::ptrdiff_t strip_width(int dimension, int order, std::ptrdiff_t n_components) {
    constexpr int per_register = n_lanes / 2;
    return dimension == 1 ? n_components : (order * n_components + per_register - 1) / per_register * per_register;
}

/// Lines whose waves differ only along the last axis but one.
struct Bundle {
    const Waves& waves;  ///< Those along that axis.
    Vector earlier;      ///< The components along the axes before it.
    Complex* lines;      ///< One for each of the `waves`.
    std::ptrdiff_t first;
    std::ptrdiff_t count;
};

/// What one task needs for the last axis.
struct LineWork {
    WaveAxis::Strip strip;
    std::span<double> power;
    std::vector<std::vector<Complex>> symbols{};  ///< Along each line, which its mirror images may share.
    LargeArray<Complex> amplitudes{};

    Waves sheared{};
};

class WaveFilter {
public:
    WaveFilter(const OperatorForm& form, const Symbol& symbol, const Fields& inputs, const WaveBand& band,
               Context& context, std::span<double> power)
        : form_(form),
          symbol_(symbol),
          inputs_(inputs),
          geometry_(inputs.front().space->geometry),
          band_(band),
          last_(geometry_.dimension() - 1),
          n_outputs_(symbol ? form.n_outputs : 0),
          n_components_(std::max<std::ptrdiff_t>(n_outputs_, std::ssize(inputs)) / band.n_parts),
          width_(strip_width(geometry_.dimension(), band.order, n_components_)),
          bundle_size_(geometry_.is_sheared(last_) ? 1 : width_ / n_components_),
          is_even_(!geometry_.is_sheared() && !geometry_.has_phases()),
          context_(context),
          power_(power),
          charge_(static_cast<std::size_t>(
              std::min(0x1p62, static_cast<double>(n_components_) * bytes_for_waves(geometry_, band)))) {
        for (int axis = 0; axis <= last_; ++axis)
            axes_.emplace_back(geometry_, band, axis,
                               axis == last_ && geometry_.is_sheared(axis) ? n_components_ : width_);
        line_size_ = last_ == 0 ? width_ : (axes_.back().n_boxes() | 1) * width_;
        plane_size_ = last_ == 2 ? (axes_[1].n_boxes() * band.order | 1) * line_size_ : line_size_;
    }

    [[nodiscard]] Pieces run() const {
        Waves own;
        const Waves& waves = axes_.front().waves({}, own);
        LargeArray<Complex> planes(waves.count * plane_size_);
        const std::vector<Index> lines = lines_of_families();
        for_each_index(context_, "waves", lines.size(),
                       [&](std::size_t n) { transform_line(lines[n], waves, planes.data()); });
        filter_planes(waves, planes.data());
        if (n_outputs_ == 0) return {};

        std::vector<std::shared_ptr<Family>> roots(n_outputs_);
        for (auto& root : roots) grow(*(root = std::make_shared<Family>()));
        for_each_index(context_, "waves", lines.size(),
                       [&](std::size_t n) { restore_line(lines[n], waves, planes.data(), roots); });
        Pieces pieces;
        for (const auto& root : roots) {
            make_redundant(*root, geometry_, inputs_.front().space->accuracy.order, context_);
            pieces.push_back({static_cast<int>(pieces.size()), {inputs_.front().space, root, {}}});
        }
        return pieces;
    }

private:
    /// The families on the band's level that begin a line along the first axis.
    [[nodiscard]] std::vector<Index> lines_of_families() const {
        std::vector<Index> lines{{}};
        for (int axis = 1; axis < geometry_.dimension(); ++axis) {
            for (Index at : std::exchange(lines, {})) {
                for (; 2 * at[axis] < axes_[axis].n_boxes(); ++at[axis]) lines.push_back(at);
            }
        }
        return lines;
    }

    [[nodiscard]] Block zero_block() const {
        return Block::zeros(n_modes(geometry_.dimension(), inputs_.front().space->accuracy.order));
    }

    /// Gives `family` children down to the band's level. Only the families above that level get their blocks.
    void grow(Family& family) const {
        if (family.key.level == band_.level) return;
        context_.check_stop();
        family.block = zero_block();
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!geometry_.has_lane(family.key.level, lane)) continue;
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = child_key(family.key, lane);
            grow(*family.children[lane]);
        }
    }

    /// Visits each strip along the first axis in a line of families, with the lane of its first box, its modes, and its
    /// place in a plane. In 3D a strip has one degree along y.
    template <class Visit>
    void for_each_strip(const Index& line, const Visit& visit) const {
        for (int lane = 0; lane < n_lanes; lane += 2) {
            if (!geometry_.has_lane(band_.level, lane)) continue;
            const Index box = child_key({band_.level, line}, lane).at;
            for (int degree = 0; degree < std::ssize(strips_); ++degree)
                visit(lane, strips_[degree],
                      (last_ == 2 ? (box[1] * band_.order + degree) * line_size_ : 0) +
                          (last_ > 0 ? box[last_] * width_ : 0));
        }
    }

    /// A mode's number, its entry among the rows of a box, and its total degree.
    struct StripEntry {
        std::size_t mode;
        std::ptrdiff_t entry;
        int degree;
    };

    [[nodiscard]] std::vector<std::vector<StripEntry>> list_strips() const {
        std::vector<std::vector<StripEntry>> strips(last_ == 2 ? band_.order : 1);
        std::size_t number = 0;
        for (const Mode& mode : modes(geometry_.dimension(), band_.order))
            strips[last_ == 2 ? mode[1] : 0].push_back(
                {number++, mode[0] * width_ + (last_ > 0 ? mode[last_] * n_components_ : 0),
                 mode[0] + mode[1] + mode[2]});
        return strips;
    }

    /// Visits each coefficient of `count` functions in a strip, with its entry there and the factor that it has:
    /// (-i)^degree, and i for an imaginary part.
    template <class Visit>
    void for_each_coefficient(int count, std::span<const StripEntry> entries, Complex* strip,
                              const Visit& visit) const {
        const int per_part = count / band_.n_parts;
        for (std::ptrdiff_t box = 0; box < axes_[0].n_boxes(); ++box) {
            for (int function = 0; function < count; ++function) {
                Complex* const rows = strip + box * axes_[0].row_size() + function % per_part;
                const int turns = function < per_part ? 0 : 3;
                const std::ptrdiff_t block = box / 2 * count + function;
                for (const auto& [mode, entry, degree] : entries)
                    visit(block, mode, box % 2, rows[entry], powers_of_minus_i[(turns + degree) & 3]);
            }
        }
    }

    void transform_line(const Index& line, const Waves& waves, Complex* planes) const {
        std::vector<Block> blocks;
        for (Key key{band_.level, line}; 2 * key.at[0] < axes_[0].n_boxes(); ++key.at[0]) {
            for (const Field& input : inputs_)
                blocks.push_back(block_at(geometry_, input.space->accuracy.order, *input.root, key));
        }
        WaveAxis::Strip strip(axes_[0], context_);
        for_each_strip(line, [&](int lane, std::span<const StripEntry> entries, std::ptrdiff_t place) {
            std::fill_n(strip.coefficients(), axes_[0].n_boxes() * axes_[0].row_size(), 0);
            for_each_coefficient(static_cast<int>(inputs_.size()), entries, strip.coefficients(),
                                 [&](std::ptrdiff_t block, std::size_t mode, std::ptrdiff_t half, Complex& entry,
                                     Complex factor) { entry += factor * blocks[block][mode].lane[lane + half]; });
            strip.analyse(waves, planes + place, plane_size_);
        });
    }

    void restore_line(const Index& line, const Waves& waves, const Complex* planes,
                      std::span<const std::shared_ptr<Family>> roots) const {
        std::vector<Lanes*> blocks;
        for (Key key{band_.level, line}; 2 * key.at[0] < axes_[0].n_boxes(); ++key.at[0]) {
            // The trees are this stage's own.
            for (const auto& root : roots)
                blocks.push_back((const_cast<Family&>(find_family(*root, key)).block = zero_block()).data());
        }
        WaveAxis::Strip strip(axes_[0], context_);
        for_each_strip(line, [&](int lane, std::span<const StripEntry> entries, std::ptrdiff_t place) {
            strip.synthesise(waves, planes + place, plane_size_);
            for_each_coefficient(
                n_outputs_, entries, strip.coefficients(),
                [&](std::ptrdiff_t block, std::size_t mode, std::ptrdiff_t half, const Complex& entry, Complex factor) {
                    blocks[block][mode].lane[lane + half] = factor.real() * entry.real() + factor.imag() * entry.imag();
                });
        });
    }

    /// In 3D a task takes a plane and its mirror image, in 2D a bundle of lines, and in 1D all waves.
    void filter_planes(const Waves& waves, Complex* planes) const {
        const bool is_paired = is_even_ && waves.first < 0;
        const std::ptrdiff_t n_tasks = last_ == 0   ? 1
                                       : last_ == 1 ? (waves.count + bundle_size_ - 1) / bundle_size_
                                       : is_paired  ? 1 - waves.first
                                                    : waves.count;
        Rows powers(n_tasks, std::vector<double>(power_.size()));
        for_each_index(context_, "waves", n_tasks, [&](std::ptrdiff_t n) {
            if (last_ == 0)
                return multiply(std::array<Vector, 1>{}, waves,
                                std::array<const Complex*, 1>{symbols_along({}, waves).data()}, planes, powers[n]);
            LineWork work{{axes_.back(), context_}, powers[n]};
            if (last_ == 1)
                return filter_lines(
                    {waves, {}, planes, n * bundle_size_, std::min(bundle_size_, waves.count - n * bundle_size_)},
                    work);
            filter_plane({waves.at(n)}, planes + n * plane_size_, work);
            const std::ptrdiff_t image = waves.count - 1 - n;
            if (is_paired && image != n) filter_plane({waves.at(image)}, planes + image * plane_size_, work);
        });

        // The amplitudes' squares become mean squares over the domain.
        double factor = 1 / geometry_.volume_fraction(band_.level);
        for (int axis = 0; axis <= last_; ++axis)
            factor *= geometry_.is_open(axis) ? axes_[axis].period() / geometry_.filled(axis) : 1;
        for (const std::vector<double>& part : powers) {
            for (std::size_t shell = 0; shell < part.size(); ++shell) power_[shell] += factor * part[shell];
        }
    }

    void filter_plane(const Vector& earlier, Complex* plane, LineWork& work) const {
        const WaveAxis& axis = axes_[1];
        Waves own;
        const Waves& waves = axis.waves(earlier, own);
        WaveAxis::Strip strip(axis, context_);
        LargeArray<Complex> lines(waves.count * line_size_);
        const std::ptrdiff_t n_rows = axis.n_boxes() * band_.order;
        const std::ptrdiff_t filled = axes_.back().n_boxes() * width_;
        const auto in_strip = [&](std::ptrdiff_t row) {
            return strip.coefficients() + row / band_.order * axis.row_size() + row % band_.order * width_;
        };
        for (std::ptrdiff_t place = 0; place < filled; place += width_) {
            for (std::ptrdiff_t row = 0; row < n_rows; ++row)
                std::copy_n(plane + row * line_size_ + place, width_, in_strip(row));
            strip.analyse(waves, lines.data() + place, line_size_);
        }

        std::ptrdiff_t first = 0;
        std::ptrdiff_t end = waves.count;
        const auto is_beyond = [&](std::ptrdiff_t n) { return std::hypot(earlier[0], waves.at(n)) > band_.limit; };
        while (first < end && is_beyond(first)) std::fill_n(&lines[first++ * line_size_], line_size_, 0);
        while (first < end && is_beyond(end - 1)) std::fill_n(&lines[--end * line_size_], line_size_, 0);
        for (; first < end; first += bundle_size_)
            filter_lines({waves, earlier, lines.data(), first, std::min(bundle_size_, end - first)}, work);

        for (std::ptrdiff_t place = 0; n_outputs_ > 0 && place < filled; place += width_) {
            strip.synthesise(waves, lines.data() + place, line_size_);
            for (std::ptrdiff_t row = 0; row < n_rows; ++row)
                std::copy_n(in_strip(row), width_, plane + row * line_size_ + place);
        }
    }

    void filter_lines(const Bundle& bundle, LineWork& work) const {
        context_.check_stop();
        const WaveAxis& axis = axes_.back();
        std::vector<Vector> earlier(bundle.count, bundle.earlier);
        for (std::ptrdiff_t n = 0; n < bundle.count; ++n) earlier[n][last_ - 1] = bundle.waves.at(bundle.first + n);
        const Waves& waves = axis.waves(earlier.front(), work.sheared);

        // Visits each entry of the lines with its place in the strip.
        const auto for_each_entry = [&](const auto& visit) {
            for (std::ptrdiff_t box = 0; box < axis.n_boxes(); ++box) {
                for (std::ptrdiff_t n = 0; n < bundle.count; ++n) {
                    Complex* in_line = bundle.lines + (bundle.first + n) * line_size_ + box * width_;
                    for (std::ptrdiff_t component = 0; component < n_components_; ++component) {
                        Complex* const in_strip =
                            work.strip.coefficients() + box * axis.row_size() + component * bundle.count + n;
                        for (int degree = 0; degree < band_.order; ++degree)
                            visit(in_line[degree * n_components_ + component], in_strip[degree * axis.width()]);
                    }
                }
            }
        };
        if (bundle.count * n_components_ < axis.width())
            std::fill_n(work.strip.coefficients(), axis.n_boxes() * axis.row_size(), 0);
        for_each_entry([](const Complex& in_line, Complex& in_strip) { in_strip = in_line; });
        if (std::ssize(work.amplitudes) < waves.count * axis.width())
            work.amplitudes = LargeArray<Complex>(waves.count * axis.width());
        work.strip.analyse(waves, work.amplitudes.data(), axis.width());

        std::vector<const Complex*> symbols;
        work.symbols.resize(bundle.waves.count);
        for (std::ptrdiff_t n = 0; n < bundle.count; ++n) {
            const std::ptrdiff_t line = bundle.first + n;
            std::vector<Complex>& known = work.symbols[is_even_ ? std::abs(bundle.waves.first + line) : line];
            if (known.empty()) known = symbols_along(earlier[n], waves);
            symbols.push_back(known.data());
        }
        multiply(earlier, waves, symbols, work.amplitudes.data(), work.power);
        if (n_outputs_ == 0) return;
        work.strip.synthesise(waves, work.amplitudes.data(), axis.width());
        for_each_entry([](Complex& in_line, const Complex& in_strip) { in_line = in_strip; });
    }

    /// The symbol on the `waves` along the last axis, which is zero beyond the band.
    [[nodiscard]] std::vector<Complex> symbols_along(Vector wave, const Waves& waves) const {
        std::vector<Complex> symbols(waves.count);
        for (std::ptrdiff_t n = 0; symbol_ && n < waves.count; ++n) {
            wave[last_] = waves.at(n);
            if (is_even_ && waves.first < 0 && waves.first + n > 0) {
                symbols[n] = symbols[waves.count - 1 - n];
            } else if (scalar_product(wave, wave) <= band_.limit * band_.limit) {
                symbols[n] = symbol_(wave);
            }
        }
        return symbols;
    }

    /// Replaces the inputs' `amplitudes` by the outputs'. For each wave along the last axis they have a row, with a run
    /// for each component, which has an entry for each of the lines at `earlier`.
    void multiply(std::span<const Vector> earlier, const Waves& waves, std::span<const Complex* const> symbols,
                  Complex* amplitudes, std::span<double> power) const {
        const std::ptrdiff_t n_lines = std::ssize(earlier);
        const std::ptrdiff_t stride = axes_.back().width();
        if (!power.empty()) add_power(earlier, waves, amplitudes, power);
        if (n_outputs_ == 0) return;
        const int n_results = n_outputs_ / band_.n_parts;
        std::vector<Complex> filtered(n_lines * n_components_);
        for (std::ptrdiff_t n = 0; n < waves.count; ++n, amplitudes += stride) {
            for (std::ptrdiff_t start = 0; start < std::ssize(filtered); start += n_lines) {
                for (std::ptrdiff_t line = 0; line < n_lines; ++line)
                    filtered[start + line] = times(symbols[line][n], std::exchange(amplitudes[start + line], 0));
            }
            for (const auto& [output, input, derivatives, factor] : form_.couplings) {
                // What a complex operator makes of a real part tells what it makes of the whole.
                if (input * band_.n_parts >= form_.n_inputs) continue;
                const int n_derivatives = total_of(derivatives);
                const Complex turned = factor * powers_of_minus_i[3 * (n_derivatives + output / n_results) & 3];
                const Complex* const from = &filtered[input * n_lines];
                Complex* const to = amplitudes + output % n_results * n_lines;
                for (std::ptrdiff_t line = 0; line < n_lines; ++line) {
                    Complex own = turned;
                    for (int axis = 0; n_derivatives > 0 && axis <= last_; ++axis) {
                        for (int count = 0; count < derivatives[axis]; ++count)
                            own *= axis == last_ ? waves.at(n) : earlier[line][axis];
                    }
                    to[line] += times(own, from[line]);
                }
            }
        }
    }

    void add_power(std::span<const Vector> earlier, const Waves& waves, const Complex* amplitudes,
                   std::span<double> power) const {
        const auto n_shells = static_cast<double>(power.size());
        for (std::ptrdiff_t n = 0; n < waves.count; ++n) {
            for (std::size_t line = 0; line < earlier.size(); ++line) {
                const double part =
                    std::sqrt(scalar_product(earlier[line], earlier[line]) + waves.at(n) * waves.at(n)) / band_.limit;
                for (std::ptrdiff_t component = 0; part <= 1 && component < n_components_; ++component)
                    power[static_cast<std::size_t>(std::min(part * n_shells, n_shells - 1))] +=
                        std::norm(amplitudes[n * axes_.back().width() + component * earlier.size() + line]);
            }
        }
    }

    const OperatorForm& form_;
    const Symbol& symbol_;
    const Fields& inputs_;
    const Geometry& geometry_;
    WaveBand band_;
    int last_;
    int n_outputs_;
    std::ptrdiff_t n_components_;  ///< A strip has room for the inputs' amplitudes and for the outputs'.
    std::ptrdiff_t width_;
    std::ptrdiff_t bundle_size_;  ///< Under a shear, each line has waves of its own.
    bool is_even_;                ///< Whether the mirror images of each wave are waves of the band too.
    Context& context_;
    std::span<double> power_;
    MemoryCharge charge_;
    std::vector<std::vector<StripEntry>> strips_ = list_strips();
    std::vector<WaveAxis> axes_;
    std::ptrdiff_t line_size_ = 0;
    std::ptrdiff_t plane_size_ = 0;
};

}  // namespace

Stage waves(const OperatorForm& form, Symbol symbol, const WaveBand& band, Context& context, std::span<double> power) {
    return [&form, own = std::move(symbol), band, &context, power](const Fields& inputs, Trial& /*trial*/) {
        return WaveFilter(form, own, inputs, band, context, power).run();
    };
}

double bytes_for_waves(const Geometry& geometry, const WaveBand& band) {
    const auto n_waves = [&](int axis) {
        return 1 + band.limit * period_along(geometry, band, axis) / std::numbers::pi;
    };
    double planes = n_waves(0) * band.n_parts / 2;
    double along_axes = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double side = geometry.width(band.level, axis);
        const auto per_box = axis + 1 < geometry.dimension() ? band.order : strip_width(axis + 1, band.order, 1);
        if (axis > 0) planes *= static_cast<double>(per_box) * geometry.width(0, axis) / side;
        along_axes +=
            n_waves(axis) * max_order + band.order * period_along(geometry, band, axis) / side *
                                            static_cast<double>(cube_size(geometry.dimension() - 1, band.order));
    }
    return sizeof(Complex) * (planes + along_axes);
}

}  // namespace greenleaf::internal::operators
