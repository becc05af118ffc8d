#include "basis/matrix.hpp"

namespace greenleaf::internal::basis {

Matrix Matrix::of(const Rows& square) {
    Matrix matrix(static_cast<int>(square.size()));
    for (int i = 0; i < matrix.size(); ++i) {
        for (int j = 0; j < matrix.size(); ++j) matrix(i, j) = square[i][j];
    }
    return matrix;
}

Matrix Matrix::identity(int size) {
    Matrix result(size);
    for (int i = 0; i < size; ++i) result(i, i) = 1;
    return result;
}

Matrix Matrix::transposed() const {
    Matrix result(size_);
    for (int i = 0; i < size_; ++i) {
        for (int j = 0; j < size_; ++j) result(j, i) = (*this)(i, j);
    }
    return result;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
    Matrix result(left.size_);
    for (int i = 0; i < left.size_; ++i) {
        for (int k = 0; k < left.size_; ++k) {
            const double factor = left(i, k);
            if (factor == 0) continue;  // filters are triangular
            for (int j = 0; j < left.size_; ++j) result(i, j) += factor * right(k, j);
        }
    }
    return result;
}

LaneMatrix::LaneMatrix(const Matrix& lower, const Matrix& upper, int axis, Shape shape)
    : LaneMatrix(lower.size(), shape) {
    for (int i = 0; i < size_; ++i) {
        for (int j = 0; j < size_; ++j) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                (*this)(i, j).lane[lane] = ((lane >> axis) & 1) != 0 ? upper(i, j) : lower(i, j);
            }
        }
    }
}

NodeMatrix::NodeMatrix(const Matrix& matrix, bool to_nodes) : size_(matrix.size()), to_nodes_(to_nodes) {
    auto& [doubles, floats] = entries_;
    doubles.resize(static_cast<std::size_t>(size_) * node_stride);
    for (int j = 0; j < size_; ++j) {
        for (int i = 0; i < size_; ++i) doubles[j * node_stride + i] = matrix(i, j);
    }
    floats.assign(doubles.begin(), doubles.end());
}

}  // namespace greenleaf::internal::basis
