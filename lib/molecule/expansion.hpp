#pragma once

#include <array>
#include <span>
#include <vector>

#include "molecule/occupations.hpp"

namespace greenleaf::internal::molecule {

/// A density or an orbital, arranged for sampling. It does not depend on a space.
struct GaussianExpansion {
    /// One term of a basis function: `weight` times a monomial times the primitive.
    struct Use {
        int function;
        Powers powers;
        double weight;
    };

    /// An uncontracted Gaussian, which the shells of an atom may share.
    struct Primitive {
        Vector centre;
        double exponent;
        int degree = 0;
        std::vector<Use> uses{};
        std::array<double, highest_momentum + 1> strengths{};  ///< Its amplitude is at most the sum of these times r^l.

        /// A bound on its amplitude beyond the squared distance `squared`.
        [[nodiscard]] double height_beyond(double squared) const;
    };

    /// A density matrix of one sign.
    struct Part {
        double sign;
        Matrix matrix;
        int rank = 0;
    };

    std::vector<Primitive> primitives;
    std::vector<Part> parts;         ///< Empty for an orbital.
    std::vector<double> orbital;     ///< The orbital's coefficients; empty for a density.
    std::vector<double> amplitudes;  ///< For each basis function, the 2-norm of its weighted coefficients.
    double mass = 0;                 ///< The number of electrons, whatever their sign; 1 for an orbital.
};

GaussianExpansion expand_density(const CartesianBasis& basis, const Squares& squares, Context& context);
GaussianExpansion expand_orbital(const CartesianBasis& basis, std::vector<double> coefficients);

/// The same primitives with their centres and monomials expressed along the axes of the orthonormal `frame`.
std::vector<GaussianExpansion::Primitive> rotated(std::vector<GaussianExpansion::Primitive> primitives,
                                                  const Frame& frame);

/// A box outside which each of `primitives` holds under the fraction `share` of an electron, or of the function if
/// that is smaller. They are those of `expansion` in any frame, and there must be at least one.
Box box_holding(const GaussianExpansion& expansion, std::span<const GaussianExpansion::Primitive> primitives,
                double share);

}  // namespace greenleaf::internal::molecule
