#include "molecule/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "function/cells/frames.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
namespace {

void add_primitives(GaussianExpansion& expansion, const CartesianBasis& basis) {
    std::map<std::pair<Vector, double>, std::size_t> places;
    for (const CartesianBasis::Group& group : basis.groups()) {
        for (std::size_t p = 0; p < group.exponents.size(); ++p) {
            const auto [place, is_new] = places.try_emplace({group.centre, group.exponents[p]}, places.size());
            if (is_new) expansion.primitives.push_back({group.centre, group.exponents[p]});
            GaussianExpansion::Primitive& primitive = expansion.primitives[place->second];
            for (int n = 0; n < std::ssize(group.powers); ++n) {
                const double amplitude = expansion.amplitudes[group.first + n];
                if (amplitude == 0) continue;
                primitive.uses.push_back({group.first + n, group.powers[n], group.weights[p]});
                primitive.degree = std::max(primitive.degree, group.momentum);
                primitive.strengths[group.momentum] += amplitude * std::abs(group.weights[p]);
            }
        }
    }
    std::erase_if(expansion.primitives, [](const auto& primitive) { return primitive.uses.empty(); });
}

/// Expands a monomial in x, y and z as a polynomial in the coordinates along the axes of `frame`.
std::map<Powers, double> rotated_monomial(const Powers& powers, const Frame& frame) {
    std::map<Powers, double> polynomial{{Powers{}, 1}};
    for (int axis = 0; axis < 3; ++axis) {
        for (int n = 0; n < powers[axis]; ++n) {
            for (const auto& [lower, factor] : std::exchange(polynomial, {})) {
                for (int along = 0; along < 3; ++along) {
                    Powers raised = lower;
                    ++raised[along];
                    if (frame[along][axis] != 0) polynomial[raised] += factor * frame[along][axis];
                }
            }
        }
    }
    return polynomial;
}

}  // namespace

double GaussianExpansion::Primitive::height_beyond(double squared) const {
    const double reach = std::sqrt(std::max(squared, degree / (2 * exponent)));
    double sum = 0;
    for (int l = degree; l >= 0; --l) sum = sum * reach + strengths[l];
    return sum * std::exp(-exponent * squared);
}

GaussianExpansion expand_density(const CartesianBasis& basis, const Squares& squares, Context& context) {
    GaussianExpansion expansion;
    expansion.amplitudes.resize(basis.size());
    for (const double sign : {1.0, -1.0}) {
        const auto rank = std::ranges::count_if(squares.weights, [&](double weight) { return sign * weight > 0; });
        if (rank == 0) continue;
        Matrix& matrix =
            expansion.parts.emplace_back(GaussianExpansion::Part{sign, Matrix(basis.size()), static_cast<int>(rank)})
                .matrix;
        for_each_index(context, "density matrix", basis.size(), [&](std::size_t i) {
            double* row = &matrix(static_cast<int>(i), 0);
            for (std::size_t n = 0; n < squares.weights.size(); ++n) {
                const std::vector<double>& vector = squares.vectors[n];
                const double factor = std::max(0.0, sign * squares.weights[n]) * vector[i];
                for (std::size_t j = 0; factor != 0 && j < vector.size(); ++j) row[j] += factor * vector[j];
            }
            expansion.amplitudes[i] = std::hypot(expansion.amplitudes[i], std::sqrt(row[i]));
        });
    }
    for (const double weight : squares.weights) expansion.mass += std::abs(weight);
    add_primitives(expansion, basis);
    return expansion;
}

GaussianExpansion expand_orbital(const CartesianBasis& basis, std::vector<double> coefficients) {
    GaussianExpansion expansion;
    for (const double coefficient : coefficients) expansion.amplitudes.push_back(std::abs(coefficient));
    expansion.orbital = std::move(coefficients);
    expansion.mass = 1;
    add_primitives(expansion, basis);
    return expansion;
}

std::vector<GaussianExpansion::Primitive> rotated(std::vector<GaussianExpansion::Primitive> primitives,
                                                  const Frame& frame) {
    if (frame == cartesian_frame) return primitives;
    for (GaussianExpansion::Primitive& primitive : primitives) {
        primitive.centre = components_in(frame, primitive.centre);
        for (const GaussianExpansion::Use& use : std::exchange(primitive.uses, {})) {
            for (const auto& [powers, factor] : rotated_monomial(use.powers, frame))
                primitive.uses.push_back({use.function, powers, factor * use.weight});
        }
    }
    return primitives;
}

Box box_holding(const GaussianExpansion& expansion, std::span<const GaussianExpansion::Primitive> primitives,
                double share) {
    const double allowed = share * std::min(1.0, expansion.mass);
    const double power = expansion.orbital.empty() ? 2 : 1;
    Box box{primitives.front().centre, primitives.front().centre};
    for (const GaussianExpansion::Primitive& primitive : primitives) {
        // A Gaussian's integral beyond a plane is about its height there, times its volume, times width / distance.
        const double width = 1 / std::sqrt(power * primitive.exponent);
        const double volume = std::pow(std::sqrt(std::numbers::pi) * width, 3);
        double radius = width;
        while (volume * std::pow(primitive.height_beyond(radius * radius), power) * width / radius > allowed)
            radius += width / 4;
        box = joined(box, enlarged({primitive.centre, primitive.centre}, radius));
    }
    return box;
}

}  // namespace greenleaf::internal::molecule
