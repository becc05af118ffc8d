#include "solver/guesses.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <queue>
#include <set>

#include "basis/basis.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/calculator.hpp"
#include "function/sources/gaussian_source.hpp"
#include "solver/green.hpp"
#include "tasks/graph.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A bump stands on a corner of the boxes of side h on some level. Its square has the variance of the boxes that meet
/// there, so it has this variance over h^2, and this kinetic energy per axis times h^2.
constexpr double bump_variance = 2.0 / 3;
constexpr double bump_kinetic = 0.375;

/// A bump that may be chosen. Its `Key` names a corner, where `at` counts boxes on `level` from the lower wall.
struct Candidate {
    Key corner;
    Vector centre{};
    double side = 0;
    double potential = 0;
    double kinetic = 0;
    std::vector<double> overlaps{};  ///< Its overlaps with the chosen bumps, made orthonormal.
    double independence = 1;         ///< The fraction of its square that is orthogonal to the chosen bumps.

    /// What is orthogonal to other bumps has nodes, and so more kinetic energy.
    [[nodiscard]] double energy() const { return potential + kinetic / independence; }
};

/// Makes the candidate on any corner, with the mean of the potential under it.
class Candidates {
public:
    explicit Candidates(const Field& potential) : potential_(potential), geometry_(potential.space->geometry) {}

    /// The corners on `level` up to one box from `middle`, apart from those that the walls rule out.
    [[nodiscard]] std::vector<Key> around(int level, const Index& middle, int step = 1) const {
        std::vector<Key> corners{{level, {}}};
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const std::int64_t count = n_boxes(level, axis);
            if (count == 1) continue;
            const std::int64_t margin = geometry_.walls(axis) == Boundary::dirichlet ? 1 : 0;
            std::vector<Key> longer;
            for (Key corner : corners) {
                for (const int shift : {-step, 0, step}) {
                    corner.at[axis] = wrapped(middle[axis] + shift, level, axis);
                    if (corner.at[axis] >= margin && corner.at[axis] <= count - margin) longer.push_back(corner);
                }
            }
            corners = std::move(longer);
        }
        return corners;
    }

    const Candidate& at(const Key& corner) {
        const auto [entry, is_new] = known_.try_emplace(corner);
        if (is_new) entry->second = survey(corner);
        return entry->second;
    }

    /// Whether the potential is lowest here among the neighbours, by a depth that could help to bind a state.
    bool is_well(const Key& corner) {
        const Candidate& here = at(corner);
        for (const Key& other : around(corner.level, corner.at)) {
            if (at(other).potential < here.potential) return false;
        }
        const std::vector<Key> rim = around(corner.level, corner.at, 2);
        double rise = 0;
        for (const Key& other : rim) rise += at(other).potential - here.potential;
        return rise > tuning::negligible * here.kinetic * static_cast<double>(rim.size());
    }

    [[nodiscard]] double overlap(const Candidate& first, const Candidate& second) const {
        const double squares = first.side * first.side + second.side * second.side;
        const Vector apart = to_nearest_image(moved(first.centre, -1, second.centre));
        return std::pow(2 * first.side * second.side / squares, geometry_.dimension() / 2.0) *
               std::exp(-scalar_product(apart, apart) / (2 * bump_variance * squares));
    }

private:
    [[nodiscard]] Vector to_nearest_image(Vector apart) const {
        for (int axis = geometry_.dimension() - 1; axis >= 0; --axis) {
            if (geometry_.walls(axis) != Boundary::periodic) continue;
            const Vector step =
                geometry_.lattice() ? geometry_.lattice()->steps()[axis] : geometry_.cell().vectors[axis];
            apart = moved(apart, -std::round(apart[axis] / step[axis]), step);
        }
        return apart;
    }

    [[nodiscard]] std::int64_t n_boxes(int level, int axis) const {
        return std::int64_t{1} << geometry_.depth(level, axis);
    }

    [[nodiscard]] std::int64_t wrapped(std::int64_t index, int level, int axis) const {
        return geometry_.wraps(axis) ? index & (n_boxes(level, axis) - 1) : index;
    }

    [[nodiscard]] double mean_in(int level, const Index& box) const {
        const Key key{level, {box[0] >> 1, box[1] >> 1, box[2] >> 1}};
        const int lane = lane_towards({level + 1, box}, level);
        const Family& family = find_family(*potential_.root, key);
        if (family.key.level == level) return family.block[0].lane[lane] / std::sqrt(geometry_.volume_fraction(level));
        return evaluate(potential_, centre_of(geometry_.box(key, lane)));
    }

    [[nodiscard]] Candidate survey(const Key& corner) const {
        Candidate candidate{corner};
        const int n_sides = 1 << geometry_.dimension();
        for (int side = 0; side < n_sides; ++side) {
            Index box{};
            for (int axis = 0; axis < geometry_.dimension(); ++axis) {
                box[axis] =
                    std::clamp<std::int64_t>(wrapped(corner.at[axis] - ((side >> axis) & 1), corner.level, axis), 0,
                                             n_boxes(corner.level, axis) - 1);
            }
            candidate.potential += mean_in(corner.level, box) / n_sides;
        }
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            const double width = geometry_.width(corner.level, axis) * geometry_.length();
            const bool whole = n_boxes(corner.level, axis) == 1;
            candidate.centre[axis] =
                geometry_.box().lower[axis] + width * (whole ? 0.5 : static_cast<double>(corner.at[axis]));
            candidate.side = std::max(candidate.side, width);
            if (!whole) candidate.kinetic += bump_kinetic / (width * width);
            // Between near Dirichlet walls a bump has the lowest mode across, as it does on the next finer level.
            if (whole && geometry_.walls(axis) == Boundary::dirichlet)
                candidate.potential += bump_kinetic / std::pow(width / 2, 2);
        }
        return candidate;
    }

    const Field& potential_;
    const Geometry& geometry_;
    std::map<Key, Candidate> known_;
};

/// One leaf's polynomials can hold several wells. These are corners, two levels under the leaves of `family`,
/// near the nodes where the potential has a local minimum.
std::vector<Key> dips_in(const Field& potential, const Family& family) {
    const Geometry& geometry = potential.space->geometry;
    const int order = potential.space->accuracy.order;
    const std::vector<double>& nodes = basis_of(order).rule().nodes;
    const int level = std::min(family.key.level + 2, deepest_level);
    const Block values = values_on(potential, family.key, potential.space->accuracy.order);
    std::vector<Key> corners;
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (family.children[lane] || !geometry.has_lane(family.key.level, lane)) continue;
        const auto [lower, upper] = geometry.box(family.key, lane);
        for (std::size_t n = 0; n < values.size(); ++n) {
            const double value = values[n].lane[lane];
            bool lowest = true;
            Vector point{};
            std::size_t stride = 1;
            for (int axis = geometry.dimension(); axis-- > 0 && lowest; stride *= order) {
                const auto i = static_cast<int>(n / stride % order);
                point[axis] = std::lerp(lower[axis], upper[axis], nodes[i]);
                lowest = (i == 0 || value < values[n - stride].lane[lane]) &&
                         (i == order - 1 || value <= values[n + stride].lane[lane]);
            }
            Key corner{level, {}};
            for (int axis = 0; axis < geometry.dimension() && lowest; ++axis) {
                // The slope may go on in the next leaf.
                for (const double way : {-1.0, 1.0}) {
                    Vector beyond = point;
                    beyond[axis] += way * (upper[axis] - lower[axis]) / 2 / order;
                    const bool inside = beyond[axis] > lower[axis] && beyond[axis] < upper[axis];
                    lowest = lowest && (inside || !geometry.contains(beyond) || evaluate(potential, beyond) >= value);
                }
                const double width = geometry.width(level, axis) * geometry.length();
                corner.at[axis] = std::llround((point[axis] - geometry.box().lower[axis]) / width);
            }
            if (lowest) corners.push_back(corner);
        }
    }
    return corners;
}

/// Picks bumps greedily, with a Cholesky factorisation of their overlaps that grows a row at a time.
class Selection {
public:
    explicit Selection(const Field& potential) : candidates_(potential), deepest_(potential.space->accuracy.max_depth) {
        offer(candidates_.around(1, {1, 1, 1}));
        for (const Family* family : families_of(*potential.root)) {
            if (family->key.level > 1) offer(finer_around(family->key.level - 1, family->key.at, 1));
            for (const Key& corner : dips_in(potential, *family)) descend(corner);
        }
    }

    /// A narrow well's bump has far too high an energy, so wells do not compete with the other bumps. Each well's best
    /// bump comes first. Bumps that overlap by over a half are in the same well.
    void choose_wells(std::size_t most) {
        std::vector<Candidate> bumps;
        for (const Key& corner : offered_) {
            if (candidates_.is_well(corner)) bumps.push_back(candidates_.at(corner));
        }
        std::ranges::stable_sort(bumps, {}, &Candidate::energy);
        std::vector<Candidate> others;
        for (auto bump = bumps.begin(); bump != bumps.end() && chosen_.size() < most; ++bump) {
            const auto is_near = [&](const Candidate& lower) { return candidates_.overlap(*bump, lower) > 0.5; };
            Candidate copy = *bump;
            (std::none_of(bumps.begin(), bump, is_near) && update(copy) ? chosen_ : others).push_back(copy);
        }
        for (Candidate& bump : others) {
            if (chosen_.size() < most && update(bump)) chosen_.push_back(bump);
        }
    }

    /// Chooses `count` more bumps, and returns a potential that is well above all their energies.
    double choose_lowest(std::size_t count) {
        double bottom = HUGE_VAL;
        double top = -HUGE_VAL;
        for (const std::size_t wanted = chosen_.size() + count; chosen_.size() < wanted && !queue_.empty();) {
            Candidate candidate = queue_.top();
            queue_.pop();
            offer(candidates_.around(candidate.corner.level, candidate.corner.at));
            offer(finer_around(candidate.corner.level, candidate.corner.at, 0));
            if (!update(candidate)) continue;
            if (!queue_.empty() && candidate.energy() > queue_.top().energy()) {
                queue_.push(std::move(candidate));
                continue;
            }
            bottom = std::min(bottom, candidate.potential);
            top = std::max(top, candidate.energy());
            chosen_.push_back(std::move(candidate));
        }
        return top > bottom ? 2 * top - bottom : HUGE_VAL;
    }

    [[nodiscard]] const std::vector<Candidate>& chosen() const { return chosen_; }

private:
    struct Higher {
        bool operator()(const Candidate& first, const Candidate& second) const {
            return std::pair(first.energy(), first.corner) > std::pair(second.energy(), second.corner);
        }
    };

    /// The corners on the next level around the corner `at`, or with `shift` 1 around the middle of the box `at`.
    [[nodiscard]] std::vector<Key> finer_around(int level, const Index& at, int shift) const {
        if (level >= deepest_) return {};
        return candidates_.around(level + 1, {2 * at[0] + shift, 2 * at[1] + shift, 2 * at[2] + shift});
    }

    /// Offers the lowest corner near `corner` on each level, for as long as narrower bumps are better.
    void descend(Key corner) {
        const auto energy = [&](const Key& key) { return candidates_.at(key).energy(); };
        for (std::vector<Key> near = candidates_.around(corner.level, corner.at); !near.empty();) {
            corner = std::ranges::min(near, {}, energy);
            offer({corner});
            near = candidates_.around(corner.level, corner.at);
            if (energy(std::ranges::min(near, {}, energy)) < energy(corner)) continue;
            near = finer_around(corner.level, corner.at, 0);
            if (near.empty() || energy(std::ranges::min(near, {}, energy)) >= energy(corner)) return;
        }
    }

    void offer(const std::vector<Key>& corners) {
        for (const Key& corner : corners) {
            if (offered_.insert(corner).second) queue_.push(candidates_.at(corner));
        }
    }

    /// Orthogonalises it against the bumps that were chosen since, and returns whether enough of it is left.
    bool update(Candidate& candidate) const {
        for (std::size_t n = candidate.overlaps.size();
             n < chosen_.size() && candidate.independence >= tuning::negligible; ++n) {
            const Candidate& other = chosen_[n];
            const double shared =
                std::inner_product(other.overlaps.begin(), other.overlaps.end(), candidate.overlaps.begin(), 0.0);
            candidate.overlaps.push_back((candidates_.overlap(candidate, other) - shared) /
                                         std::sqrt(other.independence));
            candidate.independence -= candidate.overlaps.back() * candidate.overlaps.back();
        }
        return candidate.independence >= tuning::negligible;
    }

    Candidates candidates_;
    int deepest_;
    std::set<Key> offered_;
    std::priority_queue<Candidate, std::vector<Candidate>, Higher> queue_;
    std::vector<Candidate> chosen_;
};

/// A Gaussian has half of the bump's variance. The Helmholtz kernel adds the other half, and the states' tails and
/// walls. Each bump is moved a little by a quasi-random sequence, since the iteration would keep any symmetry, and so
/// miss the states that lack it.
Field bump_of(const Candidate& candidate, std::size_t number, const SpacePtr& space, Context& context) {
    const Geometry& geometry = space->geometry;
    const double variance = bump_variance / 2 * candidate.side * candidate.side;
    constexpr Vector strides{0.8191725134, 0.6710436067,
                             0.5497004779};  // The inverse powers of the root of x⁴ = x + 1.
    Vector at = candidate.centre;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double offset = std::remainder(static_cast<double>(number + 1) * strides[axis], 1.0);
        at[axis] += tuning::minor * offset * geometry.width(candidate.corner.level, axis) * geometry.length();
    }
    if (geometry.is_turned()) at = combined(geometry.lattice()->frame(), at);
    const Green green(space, std::sqrt(2 / variance), context);
    return green.roughly(gaussian_source(geometry, {{at, 1 / (2 * variance), 2 / variance}})).result;
}

}  // namespace

Guesses first_guesses(const Field& potential, int n_states, Context& context) {
    const std::size_t count = potential.space->policy().n_guesses(n_states);
    Selection selection(potential);
    selection.choose_wells(2 * count);
    const double cap = selection.choose_lowest(count);
    Guesses guesses{std::vector<Field>(selection.chosen().size()), cap};
    for_each_index(context, "first guesses", guesses.functions.size(), [&](std::size_t n) {
        guesses.functions[n] = bump_of(selection.chosen()[n], n, potential.space, context);
    });
    return guesses;
}

}  // namespace greenleaf::internal::solver
