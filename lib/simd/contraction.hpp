#pragma once

// The kernels' objects include this header, so it must hold no inline code.

#include <cstddef>
#include <cstdint>

#include "simd/lanes.hpp"

namespace greenleaf::detail {

enum class InstructionSet;

/// A pencil is a block's entries along one axis. Those of a run have the same lengths, and entry j of pencil n lies
/// `in[n * n_in + j]` bytes into the input; likewise for the output.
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

/// One axis of a convolution on a row of families:
///     out(box) = [out(box) +] weight * sum over |l| <= band of F(l) in(box - l).
/// Only l >= 0 is stored, since F(-l) = D F(l) D with D = diag((-1)^i), or minus that for an odd kernel. So a pair
/// of shifts costs as much as one, and F(0), a checkerboard, half as much.
struct BandSweep {
    Pencils pencils;
    int axis;
    const Lanes* const* in;  ///< in[o] is the family o places along, for |o| <= (band + 1) / 2. None is null.
    const double* blocks;    ///< F(l)[i][j] is blocks[(l * stride + j) * stride + i].
    int stride;
    std::uint64_t shifts;  ///< Bit l is set if l takes part. Bit 1 implies bit 0.
    bool odd;
    double weight;
    bool accumulate;
    Lanes* out;  ///< Aliases no input.
};

/// out[i] = sum over j of matrix[j * stride + i] * in[j] on each pencil, with a matrix of its own in each lane.
struct LaneSweep {
    Pencils pencils;
    const Lanes* in;
    const Lanes* matrix;
    int stride;
    Lanes* out;  ///< Does not alias the input.
};

struct ContractionKernels {
    void (*band_sweep)(const BandSweep&);
    void (*lane_sweep)(const LaneSweep&);
    void (*add_scaled)(Lanes* to, double factor, const Lanes* from, std::size_t n);
    void (*sum_squares)(const Lanes* entries, std::size_t n, Lanes& sums);

    /// Fills each of `to` with one lane of `from` times `mask`.
    void (*spread)(Lanes* to, const Lanes* from, int lane, const Lanes& mask, std::size_t n);

    /// Runs `n_rounds` of independent multiply-adds on registers and returns their flops: the core's peak.
    double (*saturate)(std::size_t n_rounds);
};

const ContractionKernels& contraction_kernels(InstructionSet set);

/// Those of the active instruction set.
const ContractionKernels& contraction_kernels();

}  // namespace greenleaf::detail
