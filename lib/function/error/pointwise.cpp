#include "function/error/pointwise.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "function/evaluate.hpp"
#include "function/singular_places.hpp"
#include "invariant.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

/// The leaves keep these parts of the error where they arose. All others reach far.
constexpr std::array local_parts{error_part::compression, error_part::skipping, error_part::result,
                                 error_part::pruning};

/// How many times its root mean square a polynomial of `order` reaches around the place `t` of [0, 1].
double envelope(double t, int order) {
    return std::sqrt(std::min<double>(order, 1 / (std::numbers::pi * std::sqrt(std::max(t * (1 - t), 1e-30)))));
}

/// The error that arose in the leaf that holds `point`. Its size and its shape in the box each get a safety factor.
double local_error(const Field& field, const Vector& point) {
    const auto& [geometry, accuracy] = *field.space;
    const auto [family, lane] = leaf_at(field, point);
    const Box box = geometry.box(family->key, lane);
    double error = tuning::safety * tuning::safety * family->errors[lane];
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        error *= envelope((point[axis] - box.lower[axis]) / (box.upper[axis] - box.lower[axis]), accuracy.order);
    }
    return error;
}

struct Inheritance {
    const Geometry& geometry;
    const PerLevel& gains;
    bool with_own_errors;

    /// What a leaf in `lane` of `source` inherits.
    [[nodiscard]] double of_box(const Family& source, int lane) const {
        const int level = source.key.level;
        const Family* child = source.children[lane].get();
        if (child == nullptr) return with_own_errors ? gains[level] * source.errors[lane] : 0;
        double below = 0;
        for (int inner = 0; inner < n_lanes; ++inner) below = std::max(below, of_box(*child, inner));
        return stacked(gains[level] * child->detail / std::sqrt(geometry.volume_fraction(level)), below,
                       source.block.size());
    }

    /// Below the source's leaves, `source` is null and the error is that from `above`.
    void pass_on(Family& result, const Family* source, double above) const {
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Family* deeper = source != nullptr && result.children[lane] ? source->children[lane].get() : nullptr;
            const double error = source == nullptr || deeper != nullptr ? above : of_box(*source, lane);
            if (result.children[lane]) {
                pass_on(*result.children[lane], deeper, error);
            } else {
                result.errors[lane] += error;
            }
        }
    }
};

}  // namespace

void inherit_errors(Family& result, const Family& source, const Geometry& geometry, const PerLevel& gains,
                    bool with_own_errors) {
    Inheritance{geometry, gains, with_own_errors}.pass_on(result, &source, 0);
}

double error_at(const Field& field, const Vector& point) {
    GREENLEAF_ASSERT(field.accounting != nullptr);
    const auto& [ledger, size, exempt] = *field.accounting;
    const auto [family, lane] = leaf_at(field, point);
    const double height =
        std::max(std::abs(evaluate(field, point)),
                 family->norms[lane] / std::sqrt(field.space->geometry.volume_fraction(family->key.level)));

    double distant = 0;
    for (const auto& [part, spent] : ledger.parts()) {
        if (std::ranges::count(local_parts, part) == 0) distant = std::hypot(distant, spent);
    }
    const double error =
        local_error(field, point) + tuning::safety * distant * (size > 0 ? std::max(1.0, height / size) : 1);
    const bool is_exempt = exempt && exempt->remoteness(field.space->geometry.box(family->key, lane)) > 0;
    return field.space->accuracy.norm == Norm::max && !is_exempt ? std::min(error, ledger.total()) : error;
}

}  // namespace greenleaf::internal::function
