#pragma once

#include <array>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::function {

/// A tensor grid: all combinations of these coordinates, with the last axis running fastest. An axis that the space
/// lacks has the one coordinate 0.
using Grid = std::array<std::span<const double>, 3>;

inline void append_points(const Grid& grid, std::vector<Vector>& points) {
    const std::size_t first = points.size();
    points.resize(first + grid[0].size() * grid[1].size() * grid[2].size());
    Vector* point = points.data() + first;
    for (const double x : grid[0]) {
        for (const double y : grid[1]) {
            for (const double z : grid[2]) *point++ = {x, y, z};
        }
    }
}

/// The user's hint that a source has a narrow feature at `at`. A `width` of 0 means that the width is not known.
struct Hint {
    Vector at{};
    double width = 0;
};

/// What a source can report about a box beyond its sampled values.
struct Roughness {
    double unseen = 0;    ///< The height of a peak or step that may hide between the samples.
    bool rough = false;   ///< The source may have a jump, a kink or a singularity in the box.
    double sharp = 0;     ///< The height of a feature that the samples may touch but cannot resolve.
    bool finite = false;  ///< The source is known to have no pole in the box.
};

/// A part of a source that lies beyond a wall, and that an operator therefore misses.
struct Spill {
    enum class Cause {
        gaussian,  ///< A free wall cuts a Gaussian.
        tail,      ///< An operator's result is not small at a free wall.
        jump       ///< A formula or a callable jumps across a periodic face.
    };

    Cause cause;
    int wall;  ///< 2 * axis + end.
    Vector at;
    double amount;  ///< The integral of that part. Only a tail keeps its sign, since others may cancel by chance.
    double width;
};

/// A function known by its values. Calls come from many threads at once.
class SampledSource {
public:
    virtual ~SampledSource() = default;

    /// Writes the values on `grid`, which lies in `box`. They need not be finite, since the caller avoids poles.
    virtual Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const = 0;

    /// Writes the values at scattered points.
    virtual void sample_at(std::span<const Vector> points, std::span<double> values) const {
        for (std::size_t n = 0; n < points.size(); ++n) {
            const Vector& at = points[n];
            sample({at, at}, {{{&at[0], 1}, {&at[1], 1}, {&at[2], 1}}}, values.subspan(n, 1));
        }
    }

    /// The same function, but maybe faster, for being 0 where it is far under the rounding error of its largest value.
    /// A factor needs those tails, since the other factor may live only there.
    [[nodiscard]] virtual const SampledSource& without_tails() const { return *this; }

    /// Whether the function is known to be 0 on all of `box`.
    [[nodiscard]] virtual bool vanishes_on(const Box& /*box*/) const { return false; }

    /// Whether each call has a fixed overhead, so that the points of many boxes should come in one `sample_at`.
    [[nodiscard]] virtual bool takes_batches() const { return false; }

    /// Whether the report of `sample` bounds all that the samples miss. The user's code gives no such bound, and so is
    /// also checked at points off the grid.
    [[nodiscard]] virtual bool is_bounded() const = 0;

    /// Whether the report also covers a peak that only the outermost samples touch, so that no check off the grid is
    /// needed at all.
    [[nodiscard]] virtual bool knows_its_peaks() const { return false; }

    [[nodiscard]] virtual std::span<const Hint> hints() const = 0;

protected:
    /// Samples `grid` through `sample_at`, for a source that overrides that and gains nothing from a tensor grid.
    void sample_as_points(const Grid& grid, std::span<double> values) const {
        std::vector<Vector> points;
        append_points(grid, points);
        sample_at(points, values.first(points.size()));
    }
};

/// A function whose integrals against polynomials are known exactly. Calls come from many threads at once.
class ProjectedSource {
public:
    virtual ~ProjectedSource() = default;

    /// Writes the mean over `box` of the function times each product of `order` scaling functions per axis of the
    /// space, with the last axis running fastest. Returns the root mean square over the box of what is too narrow or
    /// too fast to show in the highest of these coefficients.
    virtual double project(const Box& box, int order, std::span<double> coefficients) const = 0;

    /// As for a `SampledSource`.
    [[nodiscard]] virtual bool vanishes_on(const Box& /*box*/) const { return false; }

    /// Whether `box` is so expensive that its children should be projected instead, in parallel.
    [[nodiscard]] virtual bool is_laborious(const Box& /*box*/) const { return false; }

    /// For a sum, the total of the absolute values of its terms' means, which sets the rounding error of its own mean.
    [[nodiscard]] virtual double mean_of_terms() const { return 0; }

    /// The height of any known peaks in `box` that are too narrow for polynomials of this order.
    [[nodiscard]] virtual double hidden_height(const Box& /*box*/, int /*order*/) const { return 0; }

    /// The parts of the function that the free walls cut off.
    [[nodiscard]] virtual std::vector<Spill> spills() const { return {}; }
};

/// A pointwise product, such as a potential times an orbital, whose factor is never decomposed on its own.
struct ProductSource {
    std::shared_ptr<const SampledSource> factor;
    Field field;
};

struct SumSource;

/// Anything that can be decomposed. A `Field` must have the same box as the space that it is decomposed in.
using Source = std::variant<std::shared_ptr<const SampledSource>, std::shared_ptr<const ProjectedSource>, ProductSource,
                            Field, std::shared_ptr<const SumSource>>;

/// Sources and products of functions, each with a factor, that are decomposed together on one tree.
struct SumSource {
    struct Term {
        double factor;
        Source source;  ///< Never itself a sum.
    };
    struct Product {
        double factor;
        Field first;
        Field second;
    };
    std::vector<Term> terms{};
    std::vector<Product> products{};
};

inline void add_term(SumSource& sum, double factor, const Source& source) {
    const auto* inner = std::get_if<std::shared_ptr<const SumSource>>(&source);
    if (inner == nullptr) return sum.terms.push_back({factor, source});
    for (const SumSource::Term& term : (*inner)->terms) sum.terms.push_back({factor * term.factor, term.source});
    for (const auto& [own, first, second] : (*inner)->products) sum.products.push_back({factor * own, first, second});
}

}  // namespace greenleaf::internal::function
