#pragma once

#include <cstddef>
#include <tuple>
#include <vector>

#include "layers.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::basis {

/// A matrix of any shape, as users give and get it.
using Rows = std::vector<std::vector<double>>;

/// A small square matrix, zero to begin with.
class Matrix {
public:
    explicit Matrix(int size = 0) : size_(size), entries_(static_cast<std::size_t>(size) * size) {}
    static Matrix identity(int size);
    static Matrix of(const Rows& square);

    [[nodiscard]] int size() const { return size_; }
    double& operator()(int row, int column) { return entries_[row * size_ + column]; }
    const double& operator()(int row, int column) const { return entries_[row * size_ + column]; }

    [[nodiscard]] Matrix transposed() const;
    friend Matrix operator*(const Matrix& left, const Matrix& right);

private:
    int size_;
    std::vector<double> entries_;
};

/// A square matrix for each lane, as `LaneSweep` takes them.
class LaneMatrix {
public:
    explicit LaneMatrix(int size = 0, Shape shape = Shape::full)
        : size_(size), shape_(shape), entries_(static_cast<std::size_t>(size) * size) {}

    /// It has `lower` in the lanes of the lower half of `axis`, and `upper` in the others.
    LaneMatrix(const Matrix& lower, const Matrix& upper, int axis, Shape shape);

    /// It has `matrix` in every lane.
    explicit LaneMatrix(const Matrix& matrix) : LaneMatrix(matrix, matrix, 0, Shape::full) {}

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] Shape shape() const { return shape_; }
    [[nodiscard]] const Lanes* data() const { return entries_.data(); }
    Lanes& operator()(int row, int column) { return entries_[column * size_ + row]; }

private:
    int size_;
    Shape shape_;
    std::vector<Lanes> entries_;
};

/// A matrix between coefficients and values at symmetric nodes, in both precisions, as `NodeSweep` takes it.
class NodeMatrix {
public:
    NodeMatrix() = default;
    NodeMatrix(const Matrix& matrix, bool to_nodes);

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] bool to_nodes() const { return to_nodes_; }
    template <class Number>
    [[nodiscard]] const Number* data() const {
        return std::get<std::vector<Number>>(entries_).data();
    }

private:
    int size_ = 0;
    bool to_nodes_ = false;
    std::tuple<std::vector<double>, std::vector<float>> entries_;
};

}  // namespace greenleaf::internal::basis
