#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "basis/lazy.hpp"
#include "function/sources/prepared.hpp"
#include "function/uniform_grid.hpp"
#include "operator/drive/convolution.hpp"
#include "operator/grid/spline_symbol.hpp"
#include "operator/stage/fft.hpp"
#include "tasks/storage.hpp"

namespace greenleaf::internal::operators {

/// Keeps one large array between calls, since its page faults would take longer than a transform.
class SpareArray : public std::enable_shared_from_this<SpareArray> {
public:
    explicit SpareArray(std::size_t size) : size_(size) {}

    /// The array is uninitialised, and comes back when its last owner lets go.
    [[nodiscard]] std::shared_ptr<double> take();

private:
    std::size_t size_;
    std::mutex mutex_;
    Storage spare_;
};

struct GridResult {
    double energy;                        ///< Half of the integral of the spline times its result.
    std::optional<Coarseness> coarse;     ///< It is set if the grid is too coarse for its data.
    std::shared_ptr<const double> input;  ///< A copy of the samples.
};

/// An operator from the samples on a grid that spans the domain to the values of their spline's result at the same
/// points, by two FFTs. No tree is made. Any number of threads may use it at once.
class GridConvolution {
public:
    /// Null unless the operator is a radial kernel without derivatives, both ends of each axis have the same wall, and
    /// the axes are perpendicular. Poisson's and Helmholtz's operators may also have a periodic cell of any shape.
    /// `is_reversed` says that the first axis of the arrays runs fastest.
    static std::unique_ptr<GridConvolution> of(const Convolution& convolution, const Counts& counts, bool is_reversed);

    GridConvolution(OperatorForm form, const SpaceData& space, const GridAxes& axes);

    /// Writes `output`, which may be `input`, unless the bound on its error or its energy's exceeds what `wanted`
    /// allows. That happens if the samples are not negligible beside a wall, or not finite, or if the memory is too
    /// small.
    [[nodiscard]] std::optional<GridResult> operator()(std::span<const double> input, std::span<double> output,
                                                       const SpaceData& wanted, Context& context) const;

private:
    struct Run;

    OperatorForm form_;
    Geometry geometry_;
    GridAxes axes_;
    double precision_;
    Lazy<SplineSymbol> symbol_;
    std::array<Fft, 3> forward_;  ///< One for each axis.
    std::array<Fft, 3> backward_;
    std::shared_ptr<SpareArray> waves_;
    std::shared_ptr<SpareArray> copies_;
};

}  // namespace greenleaf::internal::operators
