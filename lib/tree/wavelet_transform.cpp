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
    Transform(const Geometry& geometry, int order, const Context& context)
        : context_(context),
          geometry_(geometry),
          dimension_(geometry.dimension()),
          order_(order),
          size_(cube_size(dimension_, order)),
          matrix_(two_scale_matrix(order)) {}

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
        context_.check_stop();
        sweep(both, child->key.level);
        for (std::size_t n = 0; n < size_; ++n) own[n] = std::exchange(both[place(n, 0)], 0);
        return own;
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
            for (std::size_t first = 0; first < cube.size(); first += size * stride) {
                for (int i = 0; i < size; ++i) {
                    double* out = &result[first + i * stride];
                    for (int j = 0; j < size; ++j) {
                        const double entry = matrix_(i, j);
                        for (std::size_t n = 0; n < stride; ++n) out[n] += entry * cube[first + j * stride + n];
                    }
                }
            }
            cube = std::move(result);
        }
    }

    const Context& context_;
    const Geometry& geometry_;
    int dimension_;
    int order_;
    std::size_t size_;
    Matrix matrix_;
};

}  // namespace

WaveletTree wavelet_transform(const Family& root, const Geometry& geometry, int order, const Context& context) {
    const std::size_t n_entries = cube_size(geometry.dimension(), 2 * order);
    const MemoryCharge charge(families_of(root).size() * n_entries * sizeof(double));
    WaveletTree wavelets;
    wavelets.root = Transform(geometry, order, context).analyse(root, 0, wavelets);
    return wavelets;
}

}  // namespace greenleaf::internal::tree
