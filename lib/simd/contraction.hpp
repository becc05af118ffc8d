#pragma once

// The kernels' objects include this header, so it must hold no inline code.

#include <cstddef>
#include <cstdint>

#include "simd/lanes.hpp"

namespace greenleaf::internal::simd {

enum class InstructionSet;

/// A pencil is a line of a block's entries along one axis, and a run is a set of pencils with the same lengths. Entry j
/// of pencil n lies `in[n * n_in + j]` numbers into the input block, and likewise for the output.
struct PencilRun {
    int n_in;
    int n_out;
    int n_pencils;
    const std::uint32_t* in;
    const std::uint32_t* out;
};

struct Pencils {
    const PencilRun* runs;
    int n_runs;
};

/// A kernel may read this many offsets past the end of a run, in order to prefetch.
inline constexpr int offsets_ahead = 48;

/// One axis of a convolution on a row of blocks:
///     out(box) = sum over |l| <= band of F(l) in(box - l),
/// or, if accumulating, out(box) plus `weight` times that.
/// Inputs are staggered against the output: its two boxes along the axis are the upper one of in[-1] and the lower one
/// of in[0]. So a band of 1 reads two blocks, not three, and a cluster's halo is half as thick.
/// Only l >= 0 is stored, since F(-l) = D F(l) D with D = diag((-1)^i), or minus that for an odd kernel. So a pair
/// of shifts costs as much as one, and F(0), a checkerboard, half as much.
template <class Entry>
struct BandSweep {
    Pencils pencils;
    int axis;
    const Entry* const* in;                  ///< From in[-1 - band / 2] to in[band / 2]. None is null.
    const typename Entry::Number* matrices;  ///< F(l)[i][j] is at ((l / 2 * stride + j) * stride + i) * 2 + l % 2.
    int stride;
    int band;
    bool odd;
    double weight;
    bool accumulate;
    Entry* out;  ///< Aliases no input.
};

/// Where a matrix can be other than zero: everywhere, for i >= j, or for i <= j.
enum class Shape { full, lower, upper };

/// out[i] = sum over j of matrix[j * stride + i] * in[j] on each pencil, with a matrix of its own in each lane.
template <class Entry>
struct LaneSweep {
    Pencils pencils;
    const Entry* in;
    const Entry* matrix;
    int stride;
    Shape shape;  ///< Unless it is full, each pencil has as many outputs as inputs.
    Entry* out;   ///< Does not alias the input.
};

/// Each row of a `NodeSweep`'s matrix is padded with zeros to this length.
inline constexpr int node_stride = 32;

/// Converts between coefficients and values at nodes, and multiplies by `factor`. The nodes are symmetric about the
/// box's middle, which halves the work: a Legendre polynomial differs at a node and its mirror image at most in sign.
template <class Entry>
struct NodeSweep {
    Pencils pencils;  ///< Each has as many outputs as there are nodes, and as many inputs unless it goes `to_nodes`.
    const Entry* in;
    const typename Entry::Number* matrix;  ///< Row j holds the weights of input j, for the lower half of the nodes.
    bool to_nodes;
    double factor;
    Entry* out;  ///< Does not alias the input.
};

/// The values of each pencil's polynomial at its lower and its upper end, in the order of the pencils.
struct PencilEnds {
    Pencils pencils;      ///< Their outputs lie as their inputs do.
    const double* roots;  ///< Entry i is the root of 2 i + 1.
    Lanes* lower;
    Lanes* upper;
};

/// out[r * out_stride + j] = sum over k < n_terms of weights[r * n_terms + k] * in[(starts[r] + k) * in_stride + j],
/// for r < n_rows and j < length. Nothing need be aligned, and `starts` is null for zeros.
struct RowSums {
    const double* weights;
    const std::size_t* starts;
    std::size_t n_rows, n_terms, length;
    const double* in;
    std::size_t in_stride;
    double* out;  ///< Does not alias the input.
    std::size_t out_stride;
};

/// Adds exp(-a r²) times a polynomial, which differs from lane to lane, to a cube whose last axis runs fastest.
struct GaussianPatch {
    static constexpr int highest_degree = 5;
    static constexpr int n_powers = highest_degree + 1;

    /// The Gaussian's factor along one axis.
    struct Axis {
        const double* factors;  ///< Entry n of the factor times the p-th power is factors[p * stride + n].
        const double* bounds;   ///< Entry n bounds the factors from n on, for all powers.
        int count;
    };

    int degree;
    const Lanes* polynomial;  ///< The coefficient of x^i y^j z^k is at (i * n_powers + j) * n_powers + k.
    Axis x, y, z;
    double cutoff;  ///< An entry is left out if the product of its three bounds is under this.
    int stride;     ///< Also the cube's side.
    Lanes* cube;
};

/// out[i] = sum over j of matrix[j * n_out + i] * in[j] on evenly spaced pencils, with one matrix for all lanes.
struct EvenSweep {
    const double* matrix;
    int n_in, n_out, n_pencils;
    const Lanes* in;
    std::size_t in_step, in_gap;  ///< The distance between entries of a pencil, and between pencils.
    Lanes* out;                   ///< Does not alias the input.
    std::size_t out_step, out_gap;
};

/// Writes or adds to to[m] the sum over the columns c of weights[c] * columns[c][first + m * stride].
template <class Entry>
struct Spread {
    const typename Entry::Number* const* columns;
    const Lanes* weights;
    int n_columns;  ///< From 1 to the number of lanes.
    std::size_t first, stride;
    bool accumulate;
    Lanes* to;
    std::size_t n;
};

/// Evaluates the polynomial of each lane of a block at a point of its own.
struct LanePoints {
    static constexpr int highest_order = 32;

    const Lanes* block;
    const std::uint8_t* degrees;  ///< Three for each mode.
    std::size_t n_modes;
    int order;
    const double* links;  ///< From index 1 on: t p[n] = links[n + 1] p[n + 1] + links[n] p[n - 1].
    const Lanes* places;  ///< For each axis, t from -1 to 1.
    Lanes* values;
};

/// Evaluates the polynomial of one box at many points, which fill the lanes of `n_entries` entries.
struct BoxPoints {
    const double* coefficients;
    /// The number of degrees along z. For each, that along y. For each of those, that along x and as many offsets.
    const std::uint32_t* nesting;
    int dimension;
    int order;
    const double* links;  ///< As in `LanePoints`.
    const double* inverse_links;
    const Lanes* places;  ///< For each entry and each of three axes, t from -1 to 1.
    std::size_t n_entries;
    bool with_slopes;
    Lanes* results;  ///< For each entry the value, and if wanted its three derivatives in t.
};

/// Adds to each lane of a block the values of its scaling functions at points of that lane, times their weights.
struct LaneMoments {
    static constexpr int points_at_once = 4;
    BoxPoints points;      ///< It has a multiple of `points_at_once` entries, and its results are the block.
    const Lanes* weights;  ///< One for each entry.
};

/// Sums a radial kernel over the sources within a cutoff of eight targets, less a smooth part that others have summed.
/// Function n is (1/r d/dr)^n of the kernel, from which its derivatives along the axes follow.
struct NearPairs {
    static constexpr int n_functions = 4;
    static constexpr int n_run_columns = 6;
    static constexpr int piece_bits = 3;  ///< Each octave of r² has 2 to this power pieces in the table.

    struct Range {
        std::uint32_t begin, end;
    };

    /// Adds `factor` times the derivative along `n_axes` axes, on the charges `input`, to the result `output`.
    struct Part {
        int output, input, n_axes, first_axis, second_axis;
        double factor;
    };

    const Lanes* targets;  ///< Their x, y and z.
    const double* const*
        sources;                ///< Their x, y and z, and then each kind of charge. A register may read past the end.
    const double* const* runs;  ///< The box around each run of eight sources: its lower corner and its upper one.
    const Range* ranges;
    std::size_t n_ranges;
    double least;   ///< The kernel itself is left out unless r² is over this.
    double cutoff;  ///< In r². If it is infinite there is no smooth part.

    /// The coefficients of the powers of 2 r² / cutoff - 1, from the highest, each for all functions.
    const double* smooth;
    int n_smooth;

    /// Without a table the kernel is this over r, and has one part with no derivatives.
    double strength;
    const double* table;  ///< For each piece, the same kind of coefficients in its own variable from 0 to 1.
    int n_tabulated;
    double first_tabulated, last_tabulated;  ///< The range of r², which begins with a power of two.

    const Part* parts;
    int n_parts;
    bool with_slopes;
    Lanes* results;  ///< For each output the value and its three derivatives, to which the sums are added.
};

/// The kernels that exist in both precisions.
template <class Entry>
struct EntryKernels {
    void (*band_sweep)(const BandSweep<Entry>&);
    void (*lane_sweep)(const LaneSweep<Entry>&);
    void (*node_sweep)(const NodeSweep<Entry>&);
    void (*spread)(const Spread<Entry>&);
    void (*multiply)(Entry* to, double factor, const Entry* first, const Entry* second, std::size_t n);
    void (*add_products)(Entry* to, double factor, const Entry* first, const Entry* second, std::size_t n);

    /// sums[k] is each lane's sum of squares from starts[k] to starts[n], for k under n.
    void (*sum_squares_from)(const Entry* entries, const std::size_t* starts, int n, Lanes* sums);

    /// Each lane's largest magnitude.
    void (*find_heights)(const Entry* entries, std::size_t n, Lanes& heights);
};

/// The kernels that convert to and from single precision.
struct Conversions {
    /// `to` may start where `from` does.
    void (*to_single)(SingleLanes* to, double factor, const Lanes* from, std::size_t n);
    void (*from_single)(Lanes* to, double factor, const SingleLanes* from, std::size_t n);
    void (*add_single)(Lanes* to, double factor, const SingleLanes* from, std::size_t n);

    /// columns[l * n + m] = factor * from[m].lane[l]
    void (*to_columns)(float* columns, double factor, const Lanes* from, std::size_t n);

    /// to[m].lane[l] = columns[l][m], for m from `first` to `end`.
    void (*interleave)(SingleLanes* to, const float* const* columns, std::size_t first, std::size_t end);
};

struct ContractionKernels : EntryKernels<Lanes> {
    EntryKernels<SingleLanes> singles;
    const Conversions& conversions;

    void (*even_sweep)(const EvenSweep&);
    void (*sum_rows)(const RowSums&);
    void (*add_gaussian)(const GaussianPatch&);
    void (*evaluate)(const LanePoints&);
    void (*evaluate_box)(const BoxPoints&);
    void (*add_moments)(const LaneMoments&);
    void (*add_pairs)(const NearPairs&);

    /// to += factor * from, where `from` may lie after `to` in one block.
    void (*add_scaled)(Lanes* to, double factor, const Lanes* from, std::size_t n);

    /// to[m].lane[l] += factors.lane[l] * from[m].lane[l]
    void (*add_by_lane)(Lanes* to, const Lanes& factors, const Lanes* from, std::size_t n);

    /// Each entry's sum over its lanes, in the same order with any instructions.
    void (*sum_lanes)(double* to, const Lanes* from, std::size_t n);

    void (*sum_products)(const Lanes* first, const Lanes* second, std::size_t n, Lanes& sums);

    /// `to` may be `from`.
    void (*copy_scaled)(Lanes* to, double factor, const Lanes* from, std::size_t n);

    /// A recursive filter. It multiplies by `gain`, runs entries[m] += pole * entries[m - 1] upwards for each of three
    /// `poles`, and then does the same downwards.
    void (*recur)(Lanes* entries, std::size_t n, double gain, const double* poles);

    void (*find_ends)(const PencilEnds& ends, const Lanes* block);

    /// Writes `factor` times the weak derivative of `in`. `steps` holds the flux minus the polynomial's own value at
    /// each end. `out` may be `in`.
    void (*differentiate)(const PencilEnds& steps, const Lanes* in, double factor, Lanes* out);

    /// Runs `n_rounds` of independent multiply-adds on registers and returns their flops, to measure a core's peak.
    double (*saturate)(std::size_t n_rounds);
};

const ContractionKernels& contraction_kernels(InstructionSet set);

/// The kernels of the active instruction set.
const ContractionKernels& contraction_kernels();

}  // namespace greenleaf::internal::simd
