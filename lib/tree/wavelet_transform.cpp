#include "tree/wavelet_transform.hpp"

#include <utility>

#include "basis/modes.hpp"
#include "basis/multiwavelets.hpp"
#include "basis/separable.hpp"

namespace greenleaf::internal::tree {
namespace {

using Cube = std::vector<double>;

class Transform {
public:
    Transform(const Geometry& geometry, int order, Matrix matrix)
        : geometry_(geometry),
          dimension_(geometry.dimension()),
          order_(order),
          size_(cube_size(dimension_, order)),
          matrix_(std::move(matrix)) {}

    /// The coefficients of the box in `lane`.
    Cube analyse(const Family& family, int lane, WaveletTree& wavelets) const {
        Cube own(size_);
        const Family* child = family.children[lane].get();
        if (child == nullptr) {
            const std::span<const Mode> all = modes(dimension_, order_);
            for (std::size_t m = 0; m < all.size(); ++m) {
                own[place_in_cube(all[m], dimension_, order_)] = family.block[m].lane[lane];
            }
            return own;
        }
        Cube& both = wavelets.details[child->key] = Cube(cube_size(dimension_, 2 * order_));
        for (int part = 0; part < n_lanes; ++part) {
            if (!geometry_.has_lane(child->key.level, part)) continue;
            const Cube coefficients = analyse(*child, part, wavelets);
            for (std::size_t n = 0; n < size_; ++n) both[place(n, part)] = coefficients[n];
        }
        sweep(both, child->key.level);
        for (std::size_t n = 0; n < size_; ++n) own[n] = std::exchange(both[place(n, 0)], 0);
        return own;
    }

    /// Fills the box in `lane`, whose coefficients are `own`, and all below it.
    void synthesise(const Cube& own, const WaveletTree& wavelets, Family& family, int lane) const {
        const std::span<const Mode> all = modes(dimension_, order_);
        if (family.block.empty()) family.block = Block::zeros(all.size());
        for (std::size_t m = 0; m < all.size(); ++m) {
            family.block[m].lane[lane] = own[place_in_cube(all[m], dimension_, order_)];
        }
        const auto found = wavelets.details.find(child_key(family.key, lane));
        if (found == wavelets.details.end()) return;

        Cube both = found->second;
        for (std::size_t n = 0; n < size_; ++n) both[place(n, 0)] = own[n];
        sweep(both, found->first.level);
        Family& child = *(family.children[lane] = std::make_unique<Family>());
        child.key = found->first;
        for (int part = 0; part < n_lanes; ++part) {
            if (!geometry_.has_lane(child.key.level, part)) continue;
            Cube coefficients(size_);
            for (std::size_t n = 0; n < size_; ++n) coefficients[n] = both[place(n, part)];
            synthesise(coefficients, wavelets, child, part);
        }
    }

private:
    /// Where entry `n` of the box in `lane` lies in the family's cube.
    [[nodiscard]] std::size_t place(std::size_t n, int lane) const {
        std::size_t result = 0;
        std::size_t stride = 1;
        for (int axis = dimension_ - 1; axis >= 0; --axis, n /= order_, stride *= 2 * order_) {
            result += stride * (n % order_ + ((lane >> axis) & 1) * order_);
        }
        return result;
    }

    void sweep(Cube& cube, int level) const {
        const int size = 2 * order_;
        for (int axis = 0; axis < dimension_; ++axis) {
            if (!geometry_.splits(level, axis)) continue;
            const std::size_t stride = cube_size(dimension_ - 1 - axis, size);
            Cube result(cube.size());
            for (std::size_t n = 0; n < cube.size(); ++n) {
                const int i = static_cast<int>(n / stride % size);
                for (int j = 0; j < size; ++j) result[n] += matrix_(i, j) * cube[n - i * stride + j * stride];
            }
            cube = std::move(result);
        }
    }

    const Geometry& geometry_;
    int dimension_;
    int order_;
    std::size_t size_;
    Matrix matrix_;
};

}  // namespace

WaveletTree wavelet_transform(const Family& root, const Geometry& geometry, int order) {
    WaveletTree wavelets;
    wavelets.root = Transform(geometry, order, two_scale_matrix(order)).analyse(root, 0, wavelets);
    return wavelets;
}

std::unique_ptr<Family> inverse_wavelet_transform(const WaveletTree& wavelets, const Geometry& geometry, int order) {
    auto root = std::make_unique<Family>();
    Transform(geometry, order, two_scale_matrix(order).transposed()).synthesise(wavelets.root, wavelets, *root, 0);
    return root;
}

}  // namespace greenleaf::internal::tree
