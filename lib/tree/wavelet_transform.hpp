#pragma once

#include <map>
#include <vector>

#include "tasks/context.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::tree {

/// A function in the multiwavelet basis. The operators never need it: they take a family's detail as its block less
/// its interpolated parent, which spans the same space.
struct WaveletTree {
    std::vector<double> root;  ///< The root box's coefficients, `order` per axis, the last axis running fastest.

    /// For each family but the root's, 2 * `order` entries per axis: scaling functions of the parent box, and then its
    /// wavelets. Those that are scaling functions on every axis are zero.
    std::map<Key, std::vector<double>> details;
};

/// Reads only the leaves.
WaveletTree wavelet_transform(const Family& root, const Geometry& geometry, int order, const Context& context);

}  // namespace greenleaf::internal::tree
