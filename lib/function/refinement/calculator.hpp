#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// A box's estimated errors, as norms of coefficients.
struct BoxError {
    double tail = 0;     ///< What its polynomials leave out.
    double moment = 0;   ///< What quadrature may have done to its mean.
    bool rough = false;  ///< The source itself reports a jump, a kink or a singularity.
};

/// A family in the making.
struct Draft {
    Key key;
    std::array<bool, n_lanes> wanted{};  ///< The lanes of leaves. The others may be left as anything finite.
    std::array<std::vector<double>, n_lanes> cubes;  ///< From `gather` to `finish`, as are `doubts`.
    std::array<Doubt, n_lanes> doubts{};
    Block planes;  ///< From `merge` to `finish`.
    Block block;
    std::array<BoxError, n_lanes> errors{};
};

/// Computes a function's coefficients on any family, for the adaptive loop. Calls come from many threads at once.
/// A draft goes through `gather`, `merge`, `finish` and `check` in turn.
class Calculator {
public:
    virtual ~Calculator() = default;

    /// Whether the tree must have `family`, whatever its parent's error seems to be.
    [[nodiscard]] virtual bool requires_family(const Key& /*family*/) const { return false; }

    /// How many pieces of work fill a lane's cube, or 0 if the cubes are not used. All lanes' pieces may run at once.
    [[nodiscard]] virtual int n_pieces() const { return 0; }
    virtual void gather(Draft& /*draft*/, int /*lane*/, int /*piece*/) const {}

    /// Likewise for the slabs of the draft's planes, each of which takes a part of every lane's cube.
    [[nodiscard]] virtual int n_slabs() const { return 0; }
    virtual void merge(Draft& /*draft*/, int /*slab*/) const {}

    /// Sets the draft's block and errors.
    virtual void finish(Draft& draft) const = 0;

    /// Can only raise the wanted lanes' errors, so a lane that is split anyway need not wait for it.
    virtual void check(Draft& /*draft*/) const {}

    /// Summed over the pieces, a change to a leaf's first coefficient that makes its error random, with mean zero.
    [[nodiscard]] virtual double debias(const Family& /*family*/, int /*lane*/, int /*piece*/) const { return 0; }
};

/// For `source`, which must outlive it.
std::unique_ptr<Calculator> calculator_for(const SpaceData& space, const Source& source, Context& context);

/// Samples `source`, and multiplies by `field` unless that is null.
std::unique_ptr<Calculator> sampling_calculator(const SpaceData& space, const SampledSource& source, const Field* field,
                                                Context& context);

/// The values of `field` at the quadrature nodes of `family`.
Block values_on(const Field& field, const Key& family);

/// Whether the tree of `field` has `family`.
bool has_family(const Field& field, const Key& family);

/// Fills `entries` with the draft's cubes, side by side, from their entry `first` on.
void interleave(const Draft& draft, std::size_t first, std::span<Lanes> entries);

/// Finishes `draft` from values at its quadrature nodes. Throws `InputError` if they are too large to square.
void finish_from_values(const SpaceData& space, const Block& values, Draft& draft);

/// The same in 3D, in two steps: along y and z on each plane of the draft's cubes, and then along x.
void transform_plane(int order, Draft& draft, int plane);
void finish_from_planes(const SpaceData& space, Draft& draft);

}  // namespace greenleaf::internal::function
