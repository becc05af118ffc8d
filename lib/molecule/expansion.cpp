#include "molecule/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "tasks/graph.hpp"
#include "tuning/sources.hpp"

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

Box box_holding(const GaussianExpansion& expansion, double tolerance, Box core) {
    constexpr double step = 0.25;  // of a primitive's width
    const double allowed = tuning::molecule::outside_share * tolerance * std::min(1.0, expansion.mass);
    const double power = expansion.orbital.empty() ? 2 : 1;
    for (const GaussianExpansion::Primitive& primitive : expansion.primitives) {
        // What lies beyond one plane, which for a Gaussian is its height there times about its own volume.
        const double width = 1 / std::sqrt(power * primitive.exponent);
        const double volume = std::pow(std::sqrt(std::numbers::pi) * width, 3);
        double radius = width;
        while (volume * std::pow(primitive.height_beyond(radius * radius), power) * width / radius > allowed)
            radius += step * width;
        core = joined(core, box_around(std::array{Atom{.at = primitive.centre}}, radius));
    }
    return core;
}

}  // namespace greenleaf::internal::molecule
