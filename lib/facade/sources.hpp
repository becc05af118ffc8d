#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "facade/call.hpp"
#include "formats/read/grid_charge.hpp"
#include "formats/source_layout.hpp"
#include "formula/formula.hpp"
#include "function/sources/callable_source.hpp"
#include "function/sources/gaussian_source.hpp"
#include "function/sources/grid_source.hpp"
#include "function/sources/point_charges.hpp"
#include "function/sources/prepared.hpp"

namespace greenleaf::internal::facade {

struct Recipe;
using RecipePtr = std::shared_ptr<const Recipe>;

/// A source as the user gave it: how to make the engine's source once the space is known. It never changes.
struct Recipe {
    int dimension = 0;
    std::function<Prepared(const SpacePtr&, Context&)> make;

    SpacePtr space{};                    ///< The space of the function that it was made from, if any.
    std::optional<Geometry> geometry{};  ///< The domain of that function, or of its file.
    SourceLayout layout{};
    std::string description{};  ///< One line that describes its file.
    Warnings warnings{};        ///< The warnings that `prepared_for` found.

    std::function<Box(double tolerance)> extent{};      ///< A box outside which a molecule is negligible.
    std::function<CountedNuclei()> nuclei{};            ///< Set if it may be a molecule's whole density.
    std::vector<std::pair<double, RecipePtr>> terms{};  ///< The terms of a sum, none of which is a sum.

    std::filesystem::path file{};
    std::string why_periodic{};  ///< Why its file seems to come from a periodic calculation, if it does.
    std::function<Vector(const SpaceData&)> shift_into_vacuum{};  ///< Moves a slab's walls into its vacuum.
    std::function<RecipePtr()> as_screening{};                    ///< A cavity with a screening's defaults.
    std::shared_ptr<const PointCharges> points{};      ///< Set for point charges, of which no source can be made.
    std::shared_ptr<const std::vector<Bump>> bumps{};  ///< Set for Gaussians.
    bool is_in_bohr = false;                           ///< Its file of points has a unit of length.
    RecipePtr imaginary{};  ///< If it is set, all else is the real part of a complex source, which `prepare` refuses.
};

RecipePtr from_callable(int dimension, GridCallable callable, std::vector<Hint> hints);
RecipePtr from_batch(int dimension, BatchCallable callable, std::vector<Hint> hints);
RecipePtr from_formula(int dimension, std::string_view text, const Definitions& definitions, std::vector<Hint> hints);
RecipePtr from_gaussians(int dimension, std::vector<Bump> bumps);
RecipePtr from_samples(int dimension, std::span<const double> values, const Counts& counts);
RecipePtr from_function(const Field& field);

/// Each row has a point's coordinates and then its charge.
RecipePtr from_points(int dimension, std::span<const double> rows);
RecipePtr from_points(int dimension, std::span<const double> coordinates, std::span<const double> charges);

/// The pointwise product.
RecipePtr times(const RecipePtr& factor, const Field& field);

/// The sum of factors[i] * terms[i].
RecipePtr sum_of(std::span<const double> factors, std::span<const RecipePtr> terms);

/// The Gaussian whose integral over all space is `charge`.
Bump bump_with_charge(int dimension, const Vector& at, double exponent, double charge);

/// Throws `InputError` unless the source has a domain of its own.
const Geometry& domain_of(const Recipe& recipe);

/// The same source, set up once for `space`. Its errors and `warnings` appear now, and later uses share the set-up.
RecipePtr prepared_for(const SpacePtr& space, const Recipe& recipe, const Call& call);

/// Projects any source. This also moves a function to another space on the same box.
Field project(const SpacePtr& space, const Recipe& recipe, const Call& call);

/// Projects the sources in parallel, with the same results as separate calls.
std::vector<Field> project_each(const SpacePtr& space, std::span<const RecipePtr> recipes, const Call& call);

// The rest is for the facade's other files.

RecipePtr shared(Recipe recipe);

/// The source with these real parts. `imaginary` may be null.
RecipePtr with_imaginary(const RecipePtr& real, RecipePtr imaginary);

/// The terms of a sum, or else the source itself.
std::vector<std::pair<double, RecipePtr>> terms_of(const RecipePtr& recipe);

Prepared prepare(const SpacePtr& space, const Recipe& recipe, Context& context);

Field decomposed(const SpacePtr& space, const Recipe& recipe, Context& context);

/// Throws `InputError` if the source was made from a function that does not belong to `space`.
void require_member(const SpaceData& space, const Recipe& recipe);

}  // namespace greenleaf::internal::facade
