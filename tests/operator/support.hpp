#pragma once

#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/calculus/calculus.hpp"
#include "function/sources/gaussian_source.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::testing {

using namespace job;

inline Field apply(const SpacePtr& space, const KernelSpec& spec, const Source& source) {
    Field result = Convolution(space, spec).solve({&source, 1}, context()).results.front();
    CHECK(result.warnings.empty());
    return result;
}

inline Source formula(const SpacePtr& space, std::string_view text) {
    return formula_source(Formula(text, {}, space->geometry.dimension()));
}

inline Source bumps(const SpacePtr& space, const std::vector<Bump>& list) {
    return gaussian_source(space->geometry, list, space->accuracy.norm);
}

/// The norm of first + factor * second, relative to the first's.
inline double residual(const Field& first, double factor, const Field& second) {
    return norm(linear_combination(std::array{1.0, factor}, std::array{first, second}, context())) / norm(first);
}

/// The free-space Poisson potential of Gaussians in 3D.
inline Exact potential_of(std::vector<Bump> list) {
    return [list = std::move(list)](const Vector& x) {
        double sum = 0;
        for (const auto& [at, exponent, amplitude] : list) {
            const double r = std::sqrt(squared_distance(x, at, 3));
            sum += amplitude * std::pow(pi / exponent, 1.5) * std::erf(std::sqrt(exponent) * r) / (4 * pi * r);
        }
        return sum;
    };
}

}  // namespace greenleaf::internal::testing
