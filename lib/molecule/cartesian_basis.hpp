#pragma once

#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "greenleaf/basis_set.hpp"
#include "molecule/harmonics.hpp"
#include "tasks/context.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::molecule {

std::size_t n_functions(const Shell& shell);
std::size_t n_functions(std::span<const Shell> shells);

/// The factor that gives x^l exp(-exponent r²) the norm 1.
double primitive_norm(int momentum, double exponent);

/// The norm of the shell's functions, if its coefficients were taken as they stand.
double contraction_norm(const Shell& shell);

/// A basis set as the engine takes it: each function is a monomial times a sum of bare Gaussians.
class CartesianBasis {
public:
    /// The Cartesian functions of one shell.
    struct Group {
        Vector centre;
        int momentum;
        bool spherical;  ///< Whether the original shell is spherical.
        std::vector<Powers> powers;
        std::vector<double> exponents;
        std::vector<double> weights;
        int first;  ///< The index of its first function.
    };

    CartesianBasis(std::span<const Atom> atoms, std::span<const Shell> shells);

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }

    /// Converts coefficients of the shells' own functions to those of this basis.
    [[nodiscard]] std::vector<double> convert(std::span<const double> coefficients) const;

    [[nodiscard]] Matrix overlap(Context& context) const;

private:
    std::vector<Group> groups_;
    int size_ = 0;
};

/// The inner products of `vectors` under `overlap`.
Matrix products_under(const Matrix& overlap, const Rows& vectors, Context& context);

}  // namespace greenleaf::internal::molecule
