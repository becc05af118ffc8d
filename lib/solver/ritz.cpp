#include "solver/ritz.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/eigenpairs.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A unit vector that takes larger factors than this to make from unit vectors would magnify rounding too much.
constexpr double largest_factor = 1e4;

double scalar_product(const Combination& first, const Combination& second) {
    return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
}

Combination image_of(const Matrix& matrix, const Combination& vector) {
    Combination image(vector.size());
    for (int i = 0; i < matrix.size(); ++i)
        image[i] = std::inner_product(vector.begin(), vector.end(), &matrix(i, 0), 0.0);
    return image;
}

void add_multiple(Combination& to, double factor, const Combination& from) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

/// Gram-Schmidt, which unlike a cut in the overlap's spectrum takes nothing away from the first vectors.
std::vector<Combination> orthonormal_frame(const Matrix& overlap) {
    std::vector<Combination> frame;
    for (int n = 0; n < overlap.size(); ++n) {
        Combination vector(overlap.size());
        vector[n] = 1;
        for (int pass = 0; pass < 2; ++pass) {
            const Combination image = image_of(overlap, vector);
            for (const Combination& known : frame) add_multiple(vector, -scalar_product(known, image), known);
        }
        const double square = expectation(overlap, vector);
        double square_of_parts = 0;
        for (int i = 0; i < overlap.size(); ++i) square_of_parts += vector[i] * vector[i] * overlap(i, i);
        if (square * largest_factor * largest_factor > square_of_parts)
            add_multiple(frame.emplace_back(vector.size()), 1 / std::sqrt(square), vector);
    }
    return frame;
}

}  // namespace

std::vector<Combination> lowest_combinations(const Matrix& hamiltonian, const Matrix& overlap, int count) {
    const std::vector<Combination> frame = orthonormal_frame(overlap);
    const auto rank = static_cast<int>(frame.size());
    Matrix reduced(rank);
    for (int j = 0; j < rank; ++j) {
        const Combination image = image_of(hamiltonian, frame[j]);
        for (int i = 0; i < rank; ++i) reduced(i, j) = scalar_product(frame[i], image);
    }
    const Matrix vectors = eigenpairs_of(reduced).vectors;
    std::vector<Combination> combinations(std::min(count, rank), Combination(overlap.size()));
    for (int j = 0; j < std::ssize(combinations); ++j) {
        for (int i = 0; i < rank; ++i) add_multiple(combinations[j], vectors(i, j), frame[i]);
    }
    return combinations;
}

double expectation(const Matrix& matrix, const Combination& combination) {
    return scalar_product(combination, image_of(matrix, combination));
}

}  // namespace greenleaf::internal::solver
