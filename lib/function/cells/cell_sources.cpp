#include "function/cells/cell_sources.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/cells/frames.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::function {
namespace {

/// Each is sampled on the coarsest boxes.
constexpr double most_cells_in_brick = 3000;

/// The user's cell in the brick's frame.
class CellImages {
public:
    explicit CellImages(const Geometry& geometry) : origin_(geometry.box().lower) {
        const Lattice& lattice = *geometry.lattice();
        for (int n = 0; n < 3; ++n) vectors_[n] = components_in(lattice.frame(), lattice.cell().vectors[n]);
        dual_ = dual_of(vectors_);
        for (int n = 0; n < 3; ++n) {
            if (lattice.walls()[n] != Boundary::periodic) dual_[n] = {};
        }
    }

    [[nodiscard]] const Frame& dual() const { return dual_; }

    /// In cells along each vector that repeats, and 0 along the others.
    [[nodiscard]] Vector fractions(const Vector& point) const {
        return components_in(dual_, moved(point, -1, origin_));
    }

    [[nodiscard]] Vector image_at(const Vector& point) const {
        Vector image = fractions(point);
        for (double& index : image) index = std::floor(index);
        return image;
    }

    /// What takes a point from `image` to the cell itself.
    [[nodiscard]] Vector way_home(const Vector& image) const { return stretched(combined(vectors_, image), -1); }
    [[nodiscard]] Vector home_of(const Vector& point) const { return moved(point, 1, way_home(image_at(point))); }

    /// The first and the last of the images that may meet `box`, by more than rounding.
    [[nodiscard]] Box images_near(const Box& box) const {
        Box range = range_in(dual_, moved(box, stretched(origin_, -1)));
        for (int n = 0; n < 3; ++n) {
            const double inset = 1e-9 * (range.upper[n] - range.lower[n]);
            range.lower[n] = std::floor(range.lower[n] + inset);
            range.upper[n] = std::floor(range.upper[n] - inset);
        }
        return range;
    }

private:
    Vector origin_;
    Frame vectors_{};
    Frame dual_{};
};

/// The brick's faces may cut a feature, so its images near them are hints too.
std::vector<Hint> hints_in_brick(const Geometry& geometry, std::span<const Hint> given) {
    std::vector<Hint> hints;
    for (const Hint& hint : given) {
        const Vector at = geometry.lattice()->wrapped(components_in(frame_of(geometry), hint.at));
        Box around{at, at};
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const double reach = std::min(geometry.side(axis) / 2, hint.width > 0 ? 20 * hint.width : HUGE_VAL);
            around.lower[axis] -= reach;
            around.upper[axis] += reach;
        }
        for (const Vector& shift : image_shifts(geometry, around)) hints.push_back({moved(at, 1, shift), hint.width});
    }
    return hints;
}

class SourceInCell : public SampledSource {
public:
    SourceInCell(const Geometry& geometry, std::shared_ptr<const SampledSource> source, std::span<const Hint> hints)
        : cell_(geometry), source_(std::move(source)), hints_(hints_in_brick(geometry, hints)) {}

    [[nodiscard]] bool takes_batches() const override { return source_->takes_batches(); }
    [[nodiscard]] bool is_bounded() const override { return source_->is_bounded(); }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

protected:
    /// With the points of the cell in the components that the source takes, which `frame` gives them.
    void sample_at_home(const Frame& frame, std::span<const Vector> points, std::span<double> values) const {
        std::vector<Vector> homes(points.size());
        std::ranges::transform(points, homes.begin(),
                               [&](const Vector& point) { return combined(frame, cell_.home_of(point)); });
        source_->sample_at(homes, values.first(homes.size()));
    }

    [[nodiscard]] const CellImages& cell() const { return cell_; }
    [[nodiscard]] const SampledSource& source() const { return *source_; }

private:
    CellImages cell_;
    std::shared_ptr<const SampledSource> source_;
    std::vector<Hint> hints_;
};

class RepeatedCallable final : public SourceInCell {
public:
    RepeatedCallable(const Geometry& geometry, const std::shared_ptr<const SampledSource>& source)
        : SourceInCell(geometry, source, source->hints()), frame_(geometry.lattice()->frame()) {}

    Doubt sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        std::vector<Vector> points;
        append_points(grid, points);
        sample_at(points, values);
        return {};
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        sample_at_home(frame_, points, values);
    }

private:
    Frame frame_;
};

/// A slanted face on which a source may jump, as a box's nodes see it.
struct Seam {
    double step = 0;           ///< The largest difference between the two sides, at nodes near the face.
    double size = 0;           ///< The largest value there.
    std::size_t n_behind = 0;  ///< The nodes on one side.
};

/// A step with no node behind it does not show in the coefficients.
void add_seam(Doubt& doubt, const Seam& seam) {
    constexpr double mere_rounding = 1e-12;
    if (!(seam.step > mere_rounding * seam.size && seam.step < HUGE_VAL)) return;
    doubt.rough = true;
    if (seam.n_behind == 0) doubt.unseen = std::max(doubt.unseen, seam.step);
}

/// How far from a face, in the components of `frame`, the nearest of the nodes of `grid` may be.
Vector gaps_in(const Frame& frame, const Box& box, const Grid& grid) {
    Box around;
    for (int axis = 0; axis < 3; ++axis) {
        double farthest = std::max(grid[axis].front() - box.lower[axis], box.upper[axis] - grid[axis].back());
        for (std::size_t n = 1; n < grid[axis].size(); ++n)
            farthest = std::max(farthest, (grid[axis][n] - grid[axis][n - 1]) / 2);
        around.lower[axis] = -farthest;
        around.upper[axis] = farthest;
    }
    return range_in(frame, around).upper;
}

class RepeatedSource final : public SourceInCell {
public:
    using SourceInCell::SourceInCell;

    /// Each image that meets the box is sampled on the whole grid, and each node takes the value of its own.
    Doubt sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        const auto [first, last] = cell().images_near(box);
        if (first == last) return sample_image(first, box, grid, values);
        std::vector<Vector> fractions;
        append_points(grid, fractions);
        for (Vector& point : fractions) point = cell().fractions(point);

        std::ranges::fill(values, 0);
        Doubt doubt{.finite = true};
        std::vector<std::pair<Vector, std::vector<double>>> images;
        const Vector gaps = gaps_in(cell().dual(), box, grid);
        const Vector counts = moved({1, 1, 1}, 1, moved(last, -1, first));
        const auto n_y = static_cast<int>(counts[1]);
        const auto n_z = static_cast<int>(counts[2]);
        for (int n = 0; n < static_cast<int>(counts[0]) * n_y * n_z; ++n) {
            const std::array offsets{n / n_z / n_y, n / n_z % n_y, n % n_z};
            const Vector image{first[0] + offsets[0], first[1] + offsets[1], first[2] + offsets[2]};
            if (std::ranges::none_of(fractions, [&](const Vector& at) { return is_within(at, image, gaps); })) continue;
            std::vector<double>& own = images.emplace_back(image, fractions.size()).second;
            const Doubt more = sample_image(image, box, grid, own);
            doubt = {std::max(doubt.unseen, more.unseen), doubt.rough || more.rough, std::max(doubt.sharp, more.sharp),
                     doubt.finite && more.finite};
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (is_within(fractions[i], image, rounding)) values[i] = own[i];
            }
        }
        for (const auto& [image, own] : images) {
            Seam seam;
            double highest = 0;
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (!is_within(fractions[i], image, gaps)) continue;
                seam.step = std::max(seam.step, std::abs(own[i] - values[i]));
                seam.size = std::max(seam.size, std::abs(values[i]));
                seam.n_behind += is_within(fractions[i], image, rounding) ? 1 : 0;
                highest = std::max(highest, std::abs(own[i]));
            }
            add_seam(doubt, seam);
            // A peak on the face may be seen only by nodes that belong to the other side.
            if (highest > 2 * seam.size && highest < HUGE_VAL) doubt.unseen = std::max(doubt.unseen, highest);
        }
        return doubt;
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        sample_at_home(cartesian_frame, points, values);
    }

private:
    static constexpr Vector rounding{1e-15, 1e-15, 1e-15};

    static bool is_within(const Vector& fractions, const Vector& image, const Vector& margins) {
        for (int n = 0; n < 3; ++n) {
            if (fractions[n] < image[n] - margins[n] || fractions[n] > image[n] + 1 + margins[n]) return false;
        }
        return true;
    }

    Doubt sample_image(const Vector& image, const Box& box, const Grid& grid, std::span<double> values) const {
        const ShiftedGrid home(box, grid, cell().way_home(image));
        return source().sample(home.box, home.grid(), values);
    }
};

}  // namespace

std::shared_ptr<const SampledSource> repeated_source(const Geometry& geometry,
                                                     std::shared_ptr<const SampledSource> source,
                                                     std::span<const Hint> hints) {
    if (geometry.lattice() == nullptr) return source;
    const auto [first, last] = CellImages(geometry).images_near(geometry.box());
    if ((1 + last[0] - first[0]) * (1 + last[1] - first[1]) * (1 + last[2] - first[2]) > most_cells_in_brick)
        throw InputError("the cell is too thin and slanted for this source; give the lattice by shorter vectors");
    return std::make_shared<const RepeatedSource>(geometry, std::move(source), hints);
}

std::shared_ptr<const SampledSource> repeated_callable(const Geometry& geometry,
                                                       const std::shared_ptr<const SampledSource>& source) {
    if (geometry.lattice() == nullptr) return source;
    return std::make_shared<const RepeatedCallable>(geometry, source);
}

}  // namespace greenleaf::internal::function
