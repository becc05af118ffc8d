#pragma once

#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "basis/legendre.hpp"
#include "formula/formula.hpp"

namespace greenleaf::internal::testing {

using namespace job;

/// A source's samples on the Gauss grid of a box.
struct Samples {
    static constexpr int order = 8;

    double mean = 0;
    double tail = 0;  ///< The root mean square of the two highest degrees along each axis.
    Doubt doubt;

    Samples(const SampledSource& source, int dimension, const Box& box) {
        static const Rule<double> rule = gauss_legendre<double>(order);
        std::array<std::vector<double>, 3> points{{{0}, {0}, {0}}};
        std::vector<double> weights{1};
        for (int axis = 0; axis < dimension; ++axis) {
            points[axis] = rule.nodes;
            for (double& x : points[axis]) x = box.lower[axis] + x * (box.upper[axis] - box.lower[axis]);
            for (const double outer : std::exchange(weights, {})) {
                for (const double inner : rule.weights) weights.push_back(outer * inner);
            }
        }
        std::vector<double> values(weights.size());
        doubt = source.sample(box, {points[0], points[1], points[2]}, values);
        for (std::size_t i = 0; i < values.size(); ++i) mean += weights[i] * values[i];

        std::array<std::array<double, order>, order> basis{};
        for (int k = 0; k < order; ++k) legendre<double>(rule.nodes[k], basis[k]);
        for (std::size_t stride = 1; stride < values.size(); stride *= order) {
            for (std::size_t i = 0; i < values.size(); ++i) {
                if (i / stride % order != 0) continue;
                for (const int degree : {order - 2, order - 1}) {
                    double sum = 0;
                    for (int k = 0; k < order; ++k) sum += rule.weights[k] * basis[k][degree] * values[i + k * stride];
                    tail += sum * sum * weights[i] / rule.weights[0];
                }
            }
        }
        tail = std::sqrt(tail);
    }
};

/// The plainest adaptive quadrature on the unit cube, as a stand-in for the decomposition.
struct Refinement {
    int dimension = 1;
    double threshold = 1e-6;  ///< For a leaf's error in the L2 norm.
    bool heeds_doubt = true;
    int max_depth = 40;

    struct Result {
        double integral = 0;
        int n_leaves = 0;
    };

    Result operator()(const std::string& text) const {
        const auto source = formula_source(Formula(text, {}, dimension));
        Box root;
        for (int axis = 0; axis < dimension; ++axis) root.upper[axis] = 1;
        Result result;
        constexpr int runaway = 200'000;
        for (std::vector<std::pair<Box, int>> pending{{root, 0}}; !pending.empty() && result.n_leaves < runaway;) {
            const auto [box, depth] = pending.back();
            pending.pop_back();
            const Samples samples(*source, dimension, box);
            const double volume = std::ldexp(1.0, -depth * dimension);
            const double error = (samples.tail + (heeds_doubt ? samples.doubt.unseen : 0)) * std::sqrt(volume);
            if (error <= threshold || depth == max_depth) {
                result.integral += volume * samples.mean;
                ++result.n_leaves;
                continue;
            }
            for (int corner = 0; corner < 1 << dimension; ++corner) {
                Box child = box;
                for (int axis = 0; axis < dimension; ++axis) {
                    const bool is_upper = ((corner >> axis) & 1) != 0;
                    (is_upper ? child.lower : child.upper)[axis] = (box.lower[axis] + box.upper[axis]) / 2;
                }
                pending.emplace_back(child, depth + 1);
            }
        }
        return result;
    }
};

}  // namespace greenleaf::internal::testing
