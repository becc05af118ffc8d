#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "facade/complex_sources.hpp"
#include "facade/files.hpp"
#include "facade/operators.hpp"
#include "formats/write/output.hpp"
#include "solver/scattering.hpp"

namespace greenleaf::internal::facade {

/// Without `imaginary` it is real.
ComplexField complex_from(const Field& real, const std::optional<Field>& imaginary);

/// The real part, 0, or the imaginary one, with an estimate that is relative to its own size.
Field part_of(const ComplexField& field, int part);

/// It repeats along periodic axes, even under Bloch's phases.
Field squared_modulus(const ComplexField& field, const Call& call);

/// Function n, from all real parts followed by all imaginary ones.
std::vector<ComplexField> paired(std::span<const Field> parts);

/// On two of `parts_of`, and on any source.
ComplexField project_parts(const SpacePtr& space, std::span<const RecipePtr> parts, const Call& call);
ComplexField project_complex(const SpacePtr& space, const RecipePtr& recipe, const Call& call);

std::vector<ComplexField> apply_complex(const Convolution& convolution, std::span<const RecipePtr> components,
                                        const Call& call);
std::vector<ComplexField> complex_gradient(const Convolution& convolution, const RecipePtr& source, const Call& call);

/// Each row has as many coordinates as the space has axes.
std::vector<Complex> evaluate_complex(const ComplexField& field, std::span<const double> rows, const Call& call);

/// The estimated modulus of the error at `point`, if there is an estimate.
std::optional<double> complex_error_at(const ComplexField& field, const Vector& point);

/// The integral over the box, or the cell. Under Bloch's phases that of a skewed cell is refused.
Complex complex_integral(const ComplexField& field);

ComplexField combine_complex(std::span<const Complex> factors, std::span<const ComplexField> fields, const Call& call);
ComplexField multiply_complex(const ComplexField& first, const ComplexField& second, const Call& call);
ComplexField multiply_by_real(const Field& first, const ComplexField& second, const Call& call);
ComplexField conjugate(const ComplexField& field, const Call& call);

/// `change` gets all of the first function's values, then the second's and so on, and writes the result's.
using ComplexChange = std::function<void(std::span<const Complex> arguments, std::span<Complex> results)>;
ComplexField map_complex(std::span<const ComplexField> fields, const ComplexChange& change, const Call& call);

ComplexField truncate_complex(const ComplexField& field, double tolerance, const Call& call);
ComplexField limit_complex_depth(const ComplexField& field, int max_depth, const Call& call);
ComplexField complex_derivative(const ComplexField& field, int axis, const Call& call);

/// The first set is conjugated. `between` may be null, or else is a periodic source.
ComplexRows complex_matrix(std::span<const ComplexField> left, const RecipePtr& between,
                           std::span<const ComplexField> right, const Call& call);
ComplexRows complex_kinetic_matrix(std::span<const ComplexField> fields, const Call& call);
std::vector<ComplexField> combine_complex_set(std::span<const ComplexField> fields, const ComplexRows& factors,
                                              const Call& call);
std::vector<ComplexField> orthonormalize_complex(std::span<const ComplexField> fields, const Call& call);

/// As `save`, for one complex function or the components of a complex vector field.
void save_complex(std::span<const ComplexField> fields, const OutputRequest& request, OutputDefaults defaults,
                  const Call& call);

struct ScatteringSpec {
    Complex wavenumber;
    RecipePtr contrast;  ///< Either may be null.
    RecipePtr source;
    std::optional<Vector> incident{};
    std::vector<Vector> directions{};
};

/// Throws `InputError` for what `scatter` would refuse at once.
void check_scattering(const SpacePtr& space, const ScatteringSpec& spec);
ScatteringOutcome scatter(const SpacePtr& space, const ScatteringSpec& spec, const Call& call);

}  // namespace greenleaf::internal::facade
