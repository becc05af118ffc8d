#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "facade/sources.hpp"
#include "function/error/spills.hpp"
#include "kernel/kernel_spec.hpp"
#include "operator/drive/energy.hpp"

namespace greenleaf::internal::operators {
class Convolution;
}

namespace greenleaf::internal::facade {

using OperatorPtr = std::shared_ptr<const Convolution>;

KernelSpec radial_kernel(std::function<double(double)> profile);
KernelSpec radial_kernel(std::string_view text, const Definitions& definitions);
KernelSpec scaled(KernelSpec spec, double factor);

/// Throws `InputError`, with a message that begins with the parameter's or the kind's name, for a bad parameter or a
/// combination without meaning, and `ToleranceError` for a radial kernel that cannot be fitted.
OperatorPtr make_operator(const SpacePtr& space, const KernelSpec& spec, const Call& call);

const SpacePtr& space_of(const Convolution& convolution);

/// The same operator in `space`, which has the same box and walls.
OperatorPtr on(const Convolution& convolution, const SpacePtr& space);

/// How many sources it acts on together: 1, or for an operator on vector fields one for each axis.
int n_coupled(const Convolution& convolution);

/// How many functions it makes of `n_sources`. Only a curl in 2D and a pressure change the number.
std::size_t n_results(const Convolution& convolution, std::size_t n_sources);

/// Throws `InputError` unless it makes as many functions as it takes.
void require_same_shape(const Convolution& convolution);

/// `sources` and `results` have an entry for each source that was given.
struct Application {
    std::vector<Field> sources;  ///< Resolved as far as the operator can see, which may be less than the tolerance.
    std::vector<Field> results;
    bool mean_removed = false;  ///< From any of the sources.
    double project_seconds = 0;
    double apply_seconds = 0;  ///< From the sources' trees to the results'. Both times are sums over the sources.
};

/// On a function, or on the components of a vector field. Unless the operator couples those, they run side by side.
Application apply(const Convolution& convolution, std::span<const RecipePtr> components, const Call& call);

/// Whether even a real source has a complex result, as under `wave` or Bloch's phases. The calls for real functions
/// refuse such an operator.
bool is_complex(const Convolution& convolution);

/// On the `parts` of complex sources: all real ones, and then all imaginary ones. So are the results.
Application apply_to_parts(const Convolution& convolution, std::span<const RecipePtr> parts, const Call& call);

/// `gradient_of_results` on the two parts of one complex source.
std::vector<Field> gradient_of_parts(const Convolution& convolution, std::span<const RecipePtr> parts,
                                     const Call& call);

/// Entry 2 * axis + end, where a cell's axes are its vectors: the result's value on a Dirichlet wall, or its outward
/// slope on a Neumann wall. Null is zero.
using WallValues = std::array<RecipePtr, 6>;

/// Throws `InputError` unless the operator and its walls can take `values`.
void check_wall_values(const Convolution& convolution, const WallValues& values);

/// `source` may be null.
Application apply_with_walls(const Convolution& convolution, const RecipePtr& source, const WallValues& values,
                             const Call& call);

bool is_complex(const WallValues& values);

/// The same for the two `parts` of a complex source, and `values` that may be complex.
Application apply_to_parts_with_walls(const Convolution& convolution, std::span<const RecipePtr> parts,
                                      const WallValues& values, const Call& call);

/// `given` less a constant that would only be added to the result, and cost its gradient digits.
WallValues without_offset(const Convolution& convolution, const WallValues& given, const Call& call);

/// On each source alone, side by side. Keeps only the results.
std::vector<Field> apply_to_each(const Convolution& convolution, std::span<const RecipePtr> sources, const Call& call);

/// Each operator on its own source, side by side.
std::vector<Field> apply_each(std::span<const OperatorPtr> convolutions, std::span<const RecipePtr> sources,
                              const Call& call);

/// Entry result * dimension + axis, for sources that the operator couples. Unless it smooths, these are the results'
/// derivatives. No polynomial follows a jump, so single points at which the gradient has one are exempt, with a
/// warning.
std::vector<Field> gradient_of_results(const Convolution& convolution, std::span<const RecipePtr> coupled,
                                       const Call& call);

}  // namespace greenleaf::internal::facade
