#pragma once

#include <array>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::function {

/// All combinations of the coordinates, with the last axis running fastest. An axis that the space lacks has one, 0.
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

/// A hint that a source changes quickly near `at`, over about `width`, or 0 if that is not known.
struct Hint {
    Vector at{};
    double width = 0;
};

/// What a source knows about a box beyond its samples there.
struct Doubt {
    double unseen = 0;    ///< The height of a peak or step that may hide between the samples.
    bool rough = false;   ///< It may have a jump, a kink or a singularity in the box.
    double sharp = 0;     ///< The height of a feature that the samples may touch but cannot follow.
    bool finite = false;  ///< It is known to have no pole in the box.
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
    double amount;  ///< Its integral. Only a tail's has a sign, since the others' parts may cancel by chance.
    double width;
};

/// A function known by its values. Calls come from many threads at once.
class SampledSource {
public:
    virtual ~SampledSource() = default;

    /// Writes the values on `grid`, which lies in `box`. They need not be finite: the caller steps around those.
    virtual Doubt sample(const Box& box, const Grid& grid, std::span<double> values) const = 0;

    /// The same at scattered points, with nothing to report.
    virtual void sample_at(std::span<const Vector> points, std::span<double> values) const {
        for (std::size_t n = 0; n < points.size(); ++n) {
            const Vector& at = points[n];
            sample({at, at}, {{{&at[0], 1}, {&at[1], 1}, {&at[2], 1}}}, values.subspan(n, 1));
        }
    }

    /// Whether a call has a cost of its own, so that the points of many boxes should come in one `sample_at`.
    [[nodiscard]] virtual bool takes_batches() const { return false; }

    /// Whether `sample` reports all that its samples miss. If not, it is the user's code and is checked off the grid.
    [[nodiscard]] virtual bool is_bounded() const = 0;

    /// Whether it also reports a peak that only the outermost samples touch, so that no value off the grid is needed.
    [[nodiscard]] virtual bool knows_its_peaks() const { return false; }

    [[nodiscard]] virtual std::span<const Hint> hints() const = 0;
};

/// A function whose integrals against polynomials are known exactly. Calls come from many threads at once.
class ProjectedSource {
public:
    virtual ~ProjectedSource() = default;

    /// Writes the mean over `box` of the function times each product of `order` scaling functions per axis of the
    /// space, with the last axis running fastest. Returns the root mean square over the box of what is too narrow or
    /// too fast to show in the highest of these coefficients.
    virtual double project(const Box& box, int order, std::span<double> coefficients) const = 0;

    /// Whether `box` takes so long that its children had better be projected in its place, side by side.
    [[nodiscard]] virtual bool is_laborious(const Box& /*box*/) const { return false; }

    /// If it is a sum, the sizes of its terms' means over the domain, added up. Its own mean is rounded in proportion.
    [[nodiscard]] virtual double mean_of_terms() const { return 0; }

    /// The height of the peaks in `box` that are narrower than its polynomials can be, as far as that is known.
    [[nodiscard]] virtual double hidden_height(const Box& /*box*/, int /*order*/) const { return 0; }

    /// What it has beyond the free walls.
    [[nodiscard]] virtual std::vector<Spill> spills() const { return {}; }
};

/// A pointwise product, such as a potential times an orbital, which is never decomposed factor by factor.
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
        Source source;  ///< No sum.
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
