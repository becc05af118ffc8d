#pragma once

#include <functional>
#include <span>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::function {

// The arguments of each call must share a space, which is also the result's.

Field constant(const SpacePtr& space, double value, Context& context);

/// The exact sum, on the union of the trees. There must be one factor for each field, and at least one.
Field linear_combination(std::span<const double> factors, std::span<const Field> fields, Context& context);

/// That sum as a redundant tree that the caller may still change.
std::shared_ptr<Family> sum_of(std::span<const double> factors, std::span<const Field> fields, Context& context);

/// The product as a source, which is refined only where it needs to be.
Source product_of(const Field& first, const Field& second);

/// The product with any source. A sampled factor may have a pole that only the product makes resolvable, so it is
/// kept as it is. Any other is first decomposed in `space`.
Source product_of(const SpacePtr& space, const Source& factor, const Field& field, Context& context);

/// The product, to the tolerances of `wanted` if that is given.
Field multiply(const Field& first, const Field& second, Context& context, const SpacePtr& wanted = {});

/// The user's code. It gets all of the first function's values, then the second's and so on, and puts the result's in
/// the place of the first's.
using Change = std::function<void(std::span<double>)>;

/// Applies `change` pointwise. `space` is that of `fields`, except that it may have other tolerances.
Field map(const SpacePtr& space, std::span<const Field> fields, const Change& change, Context& context);

/// Drops the finest details, up to `tolerance` times the function's norm in the space's norm.
Field truncate(const Field& field, double tolerance, Context& context);

/// Drops all details below `max_depth`, whatever they cost. That is added to the estimate.
Field limit_depth(const Field& field, int max_depth, Context& context);

/// Drops the finest details, up to the absolute error `allowed` per unit of volume.
Field pruned_by(const Field& field, double allowed, Context& context);

/// `field` less the details that `pruning` drops, whose cost is added to its estimate.
Field without(const Field& field, const Pruning& pruning);

/// The projection of `field` on the leaves and the order of `shape`, whose space need only have the same box. Its inner
/// product with `shape` is that of `field`.
Field projected_on(const Field& shape, const Field& field, Context& context);

/// The weak derivative with central flux.
Field derivative(const Field& field, int axis, Context& context);

/// The weak Laplacian of `field` as its walls continue it: by zero, by copies or by mirror images. A step or a kink
/// at a wall or between leaves shows as a spike in the leaves beside it.
Field laplacian(const Field& field, Context& context);

/// The weak Laplacian inside the box, projected on the tree of `field`. Only a Neumann wall continues the function, so
/// a slope there shows as a spike.
Field inner_laplacian(const Field& field, Context& context);

/// `field` on its own tree but in `space`, which has the same box and any order. It keeps no accounting.
Field at_order_of(const SpacePtr& space, const Field& field, Context& context);

}  // namespace greenleaf::internal::function
