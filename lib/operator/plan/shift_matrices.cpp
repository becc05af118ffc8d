// F(l)[i][j] is the integral over [-1, 1] of the cross-correlation of phi_i and phi_j at z, times the kernel at l + z.

#include "operator/plan/shift_matrices.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "operator/plan/homes.hpp"
#include "tree/junction.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Beyond the order, this many Gauss nodes integrate one side of a Gaussian to rounding.
constexpr int extra_nodes = 24;

/// Under this width a derivative is moved onto the polynomials, since its own large values would cancel.
constexpr double by_parts_width = 1e-2;

/// The integrals over [0, 1] of the first 2 * order scaling functions times the kernel at shift + z.
using Moments = std::array<double, 2 * max_order>;

struct Quadrature {
    Rule<double> rule;
    std::vector<Moments> functions;
};

const Quadrature& quadrature_for(int order) {
    static const std::array<Lazy<Quadrature>, max_order + 1> all;
    return all[order].get([order] {
        Quadrature made{gauss_legendre<double>(order + extra_nodes), {}};
        for (const double node : made.rule.nodes) legendre<double>(node, made.functions.emplace_back());
        return made;
    });
}

/// A derivative of the normal density, in units of the box.
struct Gaussian {
    double width;
    int n_derivatives;

    double operator()(double x) const {
        const double u = x / width;
        const double density = std::exp(-u * u / 2) / (std::sqrt(2 * std::numbers::pi) * width);
        return density * (n_derivatives == 0 ? 1 : n_derivatives == 1 ? -u / width : (u * u - 1) / (width * width));
    }
};

Moments integrate(const Gaussian& kernel, int shift, int order) {
    Moments moments{};
    const double length = std::min(1.0, gaussian_support * kernel.width);
    if (shift >= gaussian_support * kernel.width) return moments;
    const Quadrature& quadrature = quadrature_for(order);
    Moments squeezed{};
    for (std::size_t n = 0; n < quadrature.functions.size(); ++n) {
        const double z = length * quadrature.rule.nodes[n];
        const double value = length * quadrature.rule.weights[n] * kernel(shift + z);
        if (length < 1) legendre(z, std::span(squeezed).first(2 * order));
        const Moments& functions = length < 1 ? squeezed : quadrature.functions[n];
        for (int k = 0; k < 2 * order; ++k) moments[k] += value * functions[k];
    }
    return moments;
}

Moments moments_of(const Gaussian& kernel, int shift, int order) {
    if (kernel.n_derivatives == 0 || kernel.width >= by_parts_width) return integrate(kernel, shift, order);
    // The ends' terms cancel between the two halves of a cross-correlation, which is continuous.
    const Moments lower = integrate({kernel.width, kernel.n_derivatives - 1}, shift, order);
    Moments moments{};
    std::array<double, 2> sums{};
    for (int k = 0; k < 2 * order; ++k) {
        moments[k] = -2 * std::sqrt(2.0 * k + 1) * sums[1 - k % 2];
        sums[k % 2] += std::sqrt(2.0 * k + 1) * lower[k];
    }
    return moments;
}

/// The moments for the two halves of a matrix: the kernel at shift + z, and at shift - z.
struct Halves {
    Moments ahead{};
    Moments behind{};
};

/// Updates `halves` from the shift before to `shift`.
void advance(Halves& halves, const Gaussian& kernel, int shift, int order) {
    const Moments before = halves.ahead;
    halves.ahead = moments_of(kernel, shift, order);
    for (int k = 0; k < 2 * order; ++k) {
        halves.behind[k] =
            shift == 0 ? (kernel.n_derivatives % 2 == 0 ? 1 : -1) * halves.ahead[k] : (k % 2 == 0 ? 1 : -1) * before[k];
    }
}

/// Entry F[i][j] is at j * order + i.
std::vector<double> matrix_of(const Halves& halves, int order) {
    std::array<Moments, 2> by_parity{};
    for (int k = 0; k < 2 * order; ++k) {
        by_parity[0][k] = halves.ahead[k] + halves.behind[k];
        by_parity[1][k] = halves.ahead[k] - halves.behind[k];
    }
    const Basis& basis = basis_of(order);
    std::vector<double> matrix(static_cast<std::size_t>(order) * order);
    for (int i = 0; i < order; ++i) {
        for (int j = 0; j <= i; ++j) {
            const std::span<const double> correlation = basis.correlation(i, j);
            const Moments& moments = by_parity[(i + j) % 2];
            const double sum = std::transform_reduce(correlation.begin(), correlation.end(), moments.begin(), 0.0);
            matrix[i * order + j] = (i + j) % 2 == 0 ? sum : -sum;
            matrix[j * order + i] = sum;
        }
    }
    return matrix;
}

/// The sum over all images in the walls of an axis that is one box long.
std::vector<double> matrix_with_images(const Gaussian& kernel, const Ends& walls, int order) {
    const bool is_open = has_end(walls, Boundary::free);
    const int period = walls.lower == walls.upper ? 2 : 4;
    // The sum over the images is flat once the symbol at their lowest wavenumber is under the rounding error.
    if (!is_open && 2 * std::numbers::pi * kernel.width / period > gaussian_support) {
        std::vector<double> flat(static_cast<std::size_t>(order) * order);
        flat[0] = !has_end(walls, Boundary::dirichlet) && kernel.n_derivatives == 0 ? 1 : 0;
        return flat;
    }
    Halves halves;
    advance(halves, kernel, 0, order);
    std::vector<double> sum = matrix_of(halves, order);
    std::vector<Halves> alike(is_open ? 1 : period);  // shifts that are a period apart have the same images
    for (int shift = 1; shift < (is_open ? 2 : gaussian_support * kernel.width + 1); ++shift) {
        advance(halves, kernel, shift, order);
        Halves& own = alike[(shift - 1) % period];
        for (int k = 0; k < 2 * order; ++k) {
            own.ahead[k] += halves.ahead[k];
            own.behind[k] += halves.behind[k];
        }
    }
    for (int shift = 1; shift <= std::ssize(alike); ++shift) {
        const std::vector<double> matrix = matrix_of(alike[shift - 1], order);
        for (const int place : {-shift, shift}) {
            const Image image = image_of(walls, 1, place);
            for (int j = 0; j < order && image.of == 0; ++j) {
                for (int i = 0; i < order; ++i) {
                    const int n_turns = (image.negated ? 1 : 0) + (image.mirrored ? j : 0) +
                                        (place > 0 ? i + j + kernel.n_derivatives : 0);
                    sum[j * order + i] += (n_turns % 2 == 0 ? 1 : -1) * matrix[j * order + i];
                }
            }
        }
    }
    return sum;
}

/// Keeps only the entries whose degrees add up to an `odd` number, or to an even one.
std::vector<double> checkerboard_of(std::vector<double> matrix, int order, bool odd) {
    for (int j = 0; j < order; ++j) {
        for (int i = (j + (odd ? 0 : 1)) % 2; i < order; i += 2) matrix[j * order + i] = 0;
    }
    return matrix;
}

/// Whether the images in the two walls differ, so that F(0) is the sum of two checkerboards.
bool has_unlike_images(const Geometry& geometry, int level, int axis) {
    return !geometry.splits(level, axis) && geometry.walls(axis).lower != geometry.walls(axis).upper;
}

ShiftMatrices shift_matrices(const Gaussian& kernel, const Geometry& geometry, int level, int axis, int order,
                             double negligible, bool odd) {
    // No matrix has a larger norm than the peak of the symbol.
    const double bound =
        std::pow(std::sqrt(kernel.n_derivatives / std::numbers::e) / kernel.width, kernel.n_derivatives);
    ShiftMatrices matrices{.odd = odd};
    std::vector<double>& entries = std::get<0>(matrices.entries);
    const auto append = [&](const std::vector<double>& matrix) {
        const std::size_t shift = matrices.norms.size();
        entries.resize((shift / 2 + 1) * 2 * matrix.size());
        for (std::size_t n = 0; n < matrix.size(); ++n) {
            entries[(shift / 2 * matrix.size() + n) * 2 + shift % 2] = matrix[n];
        }
        const double frobenius = std::sqrt(std::transform_reduce(matrix.begin(), matrix.end(), matrix.begin(), 0.0));
        matrices.norms.push_back(std::min(frobenius, bound));
        matrices.whole = std::min(matrices.whole + (shift == 0 ? 1 : 2) * matrices.norms.back(), bound);
    };
    const bool split = geometry.splits(level, axis);
    if (!split && geometry.walls(axis) != Boundary::free) {
        append(checkerboard_of(matrix_with_images(kernel, geometry.walls(axis), order), order, odd));
        return matrices;
    }
    Halves halves;
    for (int shift = 0; shift <= (split ? 2 * (farthest_reach - 1) : 0); ++shift) {
        // The part of the Gaussian that lies beyond the boxes in between.
        const double gap = (shift - 1) / kernel.width;
        if (shift > 1 && (gap > gaussian_support ||
                          std::exp(-gap * gap / 2) * std::pow(1 + gap, kernel.n_derivatives - 1) < negligible)) {
            break;
        }
        advance(halves, kernel, shift, order);
        append(matrix_of(halves, order));
    }
    return matrices;
}

}  // namespace

bool blocks_are_large(int dimension, int order) {
    return n_modes(dimension, order) >= tuning::sweeps::large_block;
}

std::vector<TermMatrices> matrices_of(const Term& term, const Derivatives& derivatives, const Geometry& geometry,
                                      int level, int order, double negligible) {
    TermMatrices matrices{term.weight, order, {}};
    const double relative = negligible / std::abs(term.weight) * std::pow(term.width, total_of(derivatives));
    const bool is_large = blocks_are_large(geometry.dimension(), order);
    const auto along = [&](int axis, bool odd) {
        const Gaussian kernel{term.width / geometry.width(level, axis), derivatives[axis]};
        ShiftMatrices made = shift_matrices(kernel, geometry, level, axis, order, relative, odd);
        if (made.whole > std::numeric_limits<double>::min()) {
            auto& [doubles, floats] = made.entries;
            floats.resize(doubles.size());
            std::ranges::transform(doubles, floats.begin(),
                                   [unit = 1 / made.whole](double entry) { return static_cast<float>(unit * entry); });
        }
        return std::make_shared<const ShiftMatrices>(std::move(made));
    };
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double width = geometry.width(level, axis);
        matrices.weight /= std::pow(width, derivatives[axis]);
        for (int other = 0; other < axis; ++other) {
            const bool alike = geometry.width(level, other) == width && derivatives[other] == derivatives[axis] &&
                               geometry.splits(level, other) == geometry.splits(level, axis) &&
                               (geometry.splits(level, axis) || geometry.walls(other) == geometry.walls(axis));
            if (alike) matrices.axes[axis] = matrices.axes[other];
        }
        if (matrices.axes[axis]) continue;
        matrices.axes[axis] = along(axis, derivatives[axis] % 2 == 1);
    }
    std::vector parts{matrices};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!has_unlike_images(geometry, level, axis)) continue;
        const auto other = along(axis, derivatives[axis] % 2 == 0);
        for (std::size_t n = 0, count = parts.size(); n < count; ++n) {
            parts.push_back(parts[n]);
            parts.back().axes[axis] = other;
        }
    }
    for (TermMatrices& part : parts) {
        part.gain = std::abs(part.weight);
        for (int axis = 0; axis < geometry.dimension(); ++axis) part.gain *= part.axes[axis]->whole;
        for (int degree = 0; is_large && degree < order; ++degree) {
            const double passed =
                degree > 0 ? unresolved(term, total_of(derivatives), geometry, level, degree) : HUGE_VAL;
            part.damping.push_back(passed < part.gain ? passed / part.gain : 1);
        }
    }
    return parts;
}

}  // namespace greenleaf::internal::operators
