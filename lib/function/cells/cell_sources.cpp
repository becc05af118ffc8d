#include "function/cells/cell_sources.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/cells/frames.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A limit on input, since the coarsest boxes sample every image of the cell that meets the brick.
constexpr double most_cells_in_brick = 3000;

/// The user's cell and its periodic images, in the brick's frame. An image is named by its three integer indices.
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

    [[nodiscard]] Vector image_of(const Vector& point) const {
        Vector image = fractions(point);
        for (double& index : image) index = std::floor(index);
        return image;
    }

    /// The fractional coordinates of `point` along the periodic vectors, and 0 along the others.
    [[nodiscard]] Vector fractions(const Vector& point) const {
        return components_in(dual_, moved(point, -1, origin_));
    }

    /// The translation from `image` to the cell itself.
    [[nodiscard]] Vector shift_from(const Vector& image) const { return stretched(combined(vectors_, image), -1); }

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
    const Vector sides = moved(geometry.box().upper, -1, geometry.box().lower);
    std::vector<Hint> hints;
    for (const Hint& hint : given) {
        const Vector at = geometry.lattice()->wrapped(components_in(frame_of(geometry), hint.at));
        for (const Vector& shift : image_shifts(geometry, {moved(at, -0.5, sides), moved(at, 0.5, sides)}))
            hints.push_back({moved(at, 1, shift), hint.width});
    }
    return hints;
}

/// The largest distance from a point of `box` to the nearest node of `grid`, in the components of `frame`.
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

class RepeatedSource final : public SampledSource {
public:
    RepeatedSource(const Geometry& geometry, std::vector<WeightedSource> terms, std::vector<Hint> hints,
                   const Vector& bloch)
        : cell_(geometry),
          terms_(std::move(terms)),
          frame_(terms_.front().source->is_bounded() ? cartesian_frame : frame_of(geometry)),
          hints_(std::move(hints)),
          bloch_(bloch) {}

    [[nodiscard]] const std::shared_ptr<const SampledSource>& original() const { return terms_.front().source; }

    /// Each image that meets the box is sampled on the whole grid, and each node takes the value of the one it lies in.
    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        if (!is_bounded()) {
            sample_as_points(grid, values);
            return {};
        }
        const auto [first, last] = cell_.images_near(box);
        if (first == last) return sample_image(first, box, grid, values);
        std::vector<Vector> fractions;
        append_points(grid, fractions);
        for (Vector& point : fractions) point = cell_.fractions(point);

        std::ranges::fill(values, 0);
        Roughness report{.finite = true};
        std::vector<std::pair<Vector, std::vector<double>>> images;
        const Vector gaps = gaps_in(cell_.dual(), box, grid);
        const Vector counts = moved({1, 1, 1}, 1, moved(last, -1, first));
        const auto n_y = static_cast<int>(counts[1]);
        const auto n_z = static_cast<int>(counts[2]);
        for (int n = 0; n < static_cast<int>(counts[0]) * n_y * n_z; ++n) {
            const std::array offsets{n / n_z / n_y, n / n_z % n_y, n % n_z};
            const Vector image{first[0] + offsets[0], first[1] + offsets[1], first[2] + offsets[2]};
            if (std::ranges::none_of(fractions, [&](const Vector& at) { return is_within(at, image, gaps); })) continue;
            std::vector<double>& own = images.emplace_back(image, fractions.size()).second;
            const Roughness more = sample_image(image, box, grid, own);
            report = {std::max(report.unseen, more.unseen), report.rough || more.rough,
                      std::max(report.sharp, more.sharp), report.finite && more.finite};
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (is_within(fractions[i], image, rounding)) values[i] = own[i];
            }
        }
        for (const auto& [image, own] : images) {
            // Near the faces of each image, its values are compared with those of its neighbours.
            double step = 0;
            double size = 0;
            double highest = 0;
            bool has_node = false;
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (!is_within(fractions[i], image, gaps)) continue;
                step = std::max(step, std::abs(own[i] - values[i]));
                size = std::max(size, std::abs(values[i]));
                highest = std::max(highest, std::abs(own[i]));
                has_node = has_node || is_within(fractions[i], image, rounding);
            }
            const bool jumps = step > mere_rounding * size && step < HUGE_VAL;
            report.rough = report.rough || jumps;
            // A jump with no node behind it does not show in the coefficients.
            if (jumps && !has_node) report.unseen = std::max(report.unseen, step);
            // A peak on the face may be seen only by nodes that belong to the other side.
            if (highest > tuning::safety * size && highest < HUGE_VAL) report.unseen = std::max(report.unseen, highest);
        }
        return report;
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        std::vector<Vector> inside(points.size());
        std::vector<Complex> phases(points.size(), 1);
        for (std::size_t n = 0; n < points.size(); ++n) {
            const Vector shift = cell_.shift_from(cell_.image_of(points[n]));
            inside[n] = combined(frame_, moved(points[n], 1, shift));
            if (bloch_ != Vector{}) phases[n] = phase_for(shift);
        }
        std::vector<double> own(points.size());
        std::fill_n(values.begin(), points.size(), 0);
        for (const auto& [weight, source] : terms_) {
            source->sample_at(inside, own);
            for (std::size_t n = 0; n < points.size(); ++n) values[n] += (weight * phases[n]).real() * own[n];
        }
    }

    [[nodiscard]] bool takes_batches() const override { return original()->takes_batches(); }
    [[nodiscard]] bool is_bounded() const override { return original()->is_bounded(); }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    static constexpr double mere_rounding = 1e-12;
    static constexpr Vector rounding{1e-15, 1e-15, 1e-15};

    static bool is_within(const Vector& fractions, const Vector& image, const Vector& margins) {
        for (int n = 0; n < 3; ++n) {
            if (fractions[n] < image[n] - margins[n] || fractions[n] > image[n] + 1 + margins[n]) return false;
        }
        return true;
    }

    [[nodiscard]] Complex phase_for(const Vector& shift) const {
        return std::polar(1.0, -scalar_product(bloch_, shift));
    }

    Roughness sample_image(const Vector& image, const Box& box, const Grid& grid, std::span<double> values) const {
        const Vector shift = cell_.shift_from(image);
        const ShiftedGrid image_grid(box, grid, shift);
        if (bloch_ == Vector{}) return original()->sample(image_grid.box, image_grid.grid(), values);
        std::vector<double> own(grid[0].size() * grid[1].size() * grid[2].size());
        std::fill_n(values.begin(), own.size(), 0);
        Roughness report{.finite = true};
        for (const auto& [weight, source] : terms_) {
            const double factor = (weight * phase_for(shift)).real();
            const Roughness more = source->sample(image_grid.box, image_grid.grid(), own);
            report = {report.unseen + std::abs(factor) * more.unseen, report.rough || more.rough,
                      report.sharp + std::abs(factor) * more.sharp, report.finite && more.finite};
            for (std::size_t n = 0; n < own.size(); ++n) values[n] += factor * own[n];
        }
        return report;
    }

    CellImages cell_;
    std::vector<WeightedSource> terms_;  ///< Without phases there is one, of the weight 1.
    Frame frame_;                        ///< Takes a point of the brick to the coordinates that the source expects.
    std::vector<Hint> hints_;
    Vector bloch_;
};

}  // namespace

std::shared_ptr<const SampledSource> repeated_source(const Geometry& geometry,
                                                     std::shared_ptr<const SampledSource> source,
                                                     std::span<const Hint> hints) {
    if (geometry.lattice() == nullptr) return source;
    const auto [first, last] = CellImages(geometry).images_near(geometry.box());
    const double n_images = (1 + last[0] - first[0]) * (1 + last[1] - first[1]) * (1 + last[2] - first[2]);
    if (source->is_bounded() && n_images > most_cells_in_brick)
        throw InputError("the cell is too thin and slanted for this source; give the lattice by shorter vectors");
    return std::make_shared<const RepeatedSource>(geometry, std::vector{WeightedSource{1, std::move(source)}},
                                                  hints_in_brick(geometry, hints), Vector{});
}

bool is_repeated(const SampledSource& source) {
    return dynamic_cast<const RepeatedSource*>(&source) != nullptr;
}

std::shared_ptr<const SampledSource> phased_source(const Geometry& geometry, std::span<const WeightedSource> terms) {
    std::vector<WeightedSource> originals;
    std::vector<Hint> hints;
    for (const auto& [weight, source] : terms) {
        originals.push_back({weight, dynamic_cast<const RepeatedSource&>(*source).original()});
        hints.insert(hints.end(), source->hints().begin(), source->hints().end());
    }
    return std::make_shared<const RepeatedSource>(geometry, std::move(originals), std::move(hints),
                                                  geometry.short_bloch());
}

}  // namespace greenleaf::internal::function
