#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

/// A box's estimated errors, as norms of coefficients.
struct BoxError {
    double tail = 0;      ///< What the polynomials of the space's order leave out.
    double measured = 0;  ///< The part of `tail` that was seen in higher coefficients, and not extrapolated from decay.
    double peakedness = 1;   ///< The tail's peak as a fraction of what the `max` norm's cost assumes.
    double moment = 0;       ///< The quadrature error in the box's mean.
    double jitter = 0;       ///< The error in its mean from rounded coordinates; in `moment` too.
    double decay = 0;        ///< The factor by which its coefficients fall over two degrees.
    double height = 0;       ///< The height of a peak too narrow for the box, in the function's own units.
    double terms = 0;        ///< For a sum, the norms of its terms added up.
    double sum = 0;          ///< For a sum, its own norm.
    bool rough = false;      ///< The source itself reports a jump, a kink or a singularity.
    bool off_nodes = false;  ///< Something showed only at a spot, which the box's children will not check.

    /// Where coefficients decay quickly, the Gauss rule integrates far better than a random rule.
    [[nodiscard]] bool decays_slowly() const { return rough || moment > tuning::negligible * tail; }
};

/// A feature that a box's nodes may have missed.
struct Unseen {
    double fraction;       ///< The part of the box that it fills.
    double sharpness = 1;  ///< How many times narrower it is than the gaps between the nodes.
};

/// A place off a box's nodes where its polynomial is compared with the source.
struct Spot {
    int lane;
    Vector point;
    double slack;   ///< How many times its estimated error the polynomial may miss by.
    Unseen unseen;  ///< The feature that a larger miss is taken for.
    bool at_hint = false;
};

/// A family while its coefficients are computed, with the samples that they come from.
struct Draft {
    Key key;
    double negligible = 0;               ///< A box's error that the pass would hardly notice; 0 if that is not known.
    int order = 0;                       ///< The number of samples along each axis.
    std::array<bool, n_lanes> wanted{};  ///< The lanes of leaves. The others may be left as anything finite.
    std::array<std::vector<double>, n_lanes> cubes;  ///< Each lane's samples, from `gather` on.
    std::array<Roughness, n_lanes> roughness{};
    Block planes;             ///< In 3D, the samples transformed along y and z by `merge`.
    std::vector<Spot> spots;  ///< Check points. They and their values may come in one batch with the cubes.
    std::vector<double> spot_values;
    Block block;  ///< The coefficients, at the calculator's order.
    std::array<BoxError, n_lanes> errors{};
};

/// Computes a function's coefficients on any family, for the adaptive loop. Calls come from many threads at once.
/// A draft goes through `gather`, `merge`, `finish` and `check` in turn.
class Calculator {
public:
    virtual ~Calculator() = default;

    /// The order of a draft's cubes and block. It is at least that of the space, to which the block is cut in the end.
    [[nodiscard]] virtual int order() const = 0;

    /// The same for a space of the lower `order`; null unless that saves work.
    [[nodiscard]] virtual std::unique_ptr<Calculator> at_order(int /*order*/) const { return nullptr; }

    /// Whether the tree must have `family`, whatever its parent's error seems to be.
    [[nodiscard]] virtual bool requires_family(const Key& /*family*/) const { return false; }

    /// Whether a sum may leave this term out on `box`.
    [[nodiscard]] virtual bool vanishes_on(const Box& /*box*/) const { return false; }

    /// How many pieces of work fill a lane's cube, or 0 if the cubes are not used. All lanes' pieces may run at once.
    [[nodiscard]] virtual int n_pieces() const { return 0; }
    virtual void gather(Draft& /*draft*/, int /*lane*/, int /*piece*/) const {}

    /// If this is not 0, drafts with up to so many families' samples are filled by one `gather_together` in place of
    /// their pieces. Some may be of a lower order.
    [[nodiscard]] virtual std::size_t batch_size() const { return 0; }
    virtual void gather_together(std::span<Draft* const> /*drafts*/) const {}

    /// How many slabs the draft's planes have, each of which takes a part of every lane's cube. All may run at once.
    [[nodiscard]] virtual int n_slabs() const { return 0; }
    virtual void merge(Draft& /*draft*/, int /*slab*/) const {}

    /// Sets the draft's block and errors.
    virtual void finish(Draft& draft) const = 0;

    /// Can only raise the wanted lanes' errors, so a lane that is split anyway need not wait for it.
    virtual void check(Draft& /*draft*/) const {}

    /// Summed over the pieces, of which there is then at least one, a change to a leaf's first coefficient that makes
    /// its error random, with mean zero.
    [[nodiscard]] virtual double debias(const Family& /*family*/, int /*lane*/, int /*piece*/) const { return 0; }
};

/// Whether a product or a sum may leave out its functions' finer details, and count them as the error of the box above.
enum class Details { screened, all };

inline bool can_screen(const SpaceData& space, Details details) {
    return details == Details::screened && !space.policy().weighs_narrow_errors();
}

/// The calculator for `source`, which must outlive it. Its boxes are sampled at `order`, which is by default the
/// `sampling_order`.
std::unique_ptr<Calculator> calculator_for(const SpaceData& space, const Source& source, Context& context,
                                           std::optional<int> order = {}, Details details = Details::screened);

/// Samples `source`, and multiplies by `field` unless that is null.
std::unique_ptr<Calculator> sampling_calculator(const SpaceData& space, const SampledSource& source, const Field* field,
                                                Context& context, std::optional<int> order = {});

/// The calculator for a function among the terms of a sum.
std::unique_ptr<Calculator> copying_calculator(const SpaceData& space, const Field& field, Details details);

/// The calculator for a sum, which must outlive it.
std::unique_ptr<Calculator> sum_calculator(const SpaceData& space, const SumSource& sum, Context& context,
                                           std::optional<int> order, Details details);

/// The calculator for the sum of `products`, which must outlive it.
std::unique_ptr<Calculator> product_calculator(const SpaceData& space, std::span<const SumSource::Product> products,
                                               std::optional<int> order, Details details);

/// Makes room for what the calculator gathers and merges.
void reserve_samples(const Geometry& geometry, const Calculator& calculator, Draft& draft);

/// A finished but unchecked draft with the `wanted` lanes, computed on this thread.
Draft compute_family(const Geometry& geometry, const Calculator& calculator, const Key& family,
                     const std::array<bool, n_lanes>& wanted, double negligible = 0);

/// The same for one lane.
Draft compute_box(const Geometry& geometry, const Calculator& calculator, const Key& family, int lane);

/// The sum of `debias` over all pieces.
double whole_debias(const Calculator& calculator, const Family& family, int lane);

/// The values of `field` on `family`, at the nodes of the Gauss rule of `order`, which is at least the field's.
Block values_on(const Field& field, const Key& family, int order);

/// The coefficients of `field` on `family`, at `order`. Unless its tree has them they are kept in `made`.
std::span<const Lanes> coefficients_on(const Field& field, const Key& family, int order, Block& made);

/// Whether the tree of `field` has `family`.
bool has_family(const Field& field, const Key& family);

}  // namespace greenleaf::internal::function
