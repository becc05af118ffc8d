#include "formats/draw/raster.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "formats/draw/font.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Columns and rows, from `begin` up to `end`.
struct PixelRange {
    std::array<std::size_t, 2> begin{};
    std::array<std::size_t, 2> end{};

    [[nodiscard]] std::size_t count(int axis) const { return end[axis] - begin[axis]; }

    /// Calls `visit(column, row)`.
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (std::size_t row = begin[1]; row < end[1]; ++row) {
            for (std::size_t column = begin[0]; column < end[0]; ++column) visit(column, row);
        }
    }
};

double centre_of(std::size_t pixel) {
    return static_cast<double>(pixel) + 0.5;
}

double distance_to_segment(const Place& point, const Place& from, const Place& to) {
    const double dx = to[0] - from[0];
    const double dy = to[1] - from[1];
    const double x = point[0] - from[0];
    const double y = point[1] - from[1];
    const double along = std::clamp((x * dx + y * dy) / std::max(dx * dx + dy * dy, 1e-12), 0.0, 1.0);
    return std::hypot(x - along * dx, y - along * dy);
}

bool runs_along_axes(const Polyline& line) {
    const auto slants = [](const Place& a, const Place& b) { return a[0] != b[0] && a[1] != b[1]; };
    return std::ranges::adjacent_find(line, slants) == line.end();
}

/// Centres a line on the pixels that it then fills, where it would be smeared over their neighbours.
void snap_to_pixels(Polyline& line, double width) {
    constexpr double rounding = 1e-6;  // a line on the edge of a pixel falls to the same side each time
    const double offset = std::lround(std::max(width, 1.0)) % 2 == 1 ? 0.5 : 0;
    for (Place& place : line) {
        for (double& coordinate : place) coordinate = std::floor(coordinate + 0.5 - offset + rounding) + offset;
    }
}

class Painter {
public:
    Painter(const Figure& figure, double scale) : scale_(scale) {
        for (int axis = 0; axis < 2; ++axis) {
            origin_[axis] = std::ceil(-figure.corner[axis] * scale);
            size_[axis] = std::ceil(figure.size[axis] * scale);
        }
        raster_.width = static_cast<std::size_t>(size_[0]);
        raster_.pixels.assign(raster_.width * static_cast<std::size_t>(size_[1]), white);
    }

    void operator()(const ImageMark& image) {
        const Place first = in_pixels(image.corner);
        const Place last = in_pixels({image.corner[0] + image.size[0], image.corner[1] + image.size[1]});
        const PixelRange range = pixels_around(first, last, 0);
        const auto nearest = [&](int axis, std::size_t pixel, std::size_t n_samples) {
            return (2 * (pixel - range.begin[axis]) + 1) * n_samples / (2 * range.count(axis));
        };
        const std::size_t n_rows = image.pixels.size() / image.n_columns;
        range.for_each([&](std::size_t column, std::size_t row) {
            raster_.pixels[row * raster_.width + column] =
                image.pixels[nearest(1, row, n_rows) * image.n_columns + nearest(0, column, image.n_columns)];
        });
    }

    void operator()(const LineMark& mark) { draw(mark, std::ranges::all_of(mark.lines, runs_along_axes)); }

    void operator()(const TextMark& text) { draw(lettering_of(text), false); }

    Raster take() { return std::move(raster_); }

private:
    [[nodiscard]] Place in_pixels(const Place& place) const {
        return {origin_[0] + scale_ * place[0], origin_[1] + scale_ * place[1]};
    }

    /// Those whose centres lie within `reach` of the rectangle with these opposite corners.
    [[nodiscard]] PixelRange pixels_around(const Place& a, const Place& b, double reach) const {
        PixelRange range;
        for (int axis = 0; axis < 2; ++axis) {
            const auto index = [&](double x) {
                return static_cast<std::size_t>(std::clamp(std::round(x), 0.0, size_[axis]));
            };
            range.begin[axis] = index(std::min(a[axis], b[axis]) - reach);
            range.end[axis] = index(std::max(a[axis], b[axis]) + reach);
        }
        return range;
    }

    void draw(LineMark mark, bool is_snapped) {
        mark.width *= scale_;
        if (is_snapped && mark.width > 1) mark.width = std::round(mark.width);
        for (Polyline& line : mark.lines) {
            for (Place& place : line) place = in_pixels(place);
            if (is_snapped) snap_to_pixels(line, mark.width);
        }
        paint(mark);
    }

    /// `mark` is in pixels. Each pixel takes the most that one segment covers of it, so that joints are no darker.
    void paint(const LineMark& mark) {
        if (mark.lines.empty()) return;
        const double reach = std::max(mark.width, 1.0) / 2 + 0.5;
        const PixelRange bounds = bounds_of(mark.lines, reach);
        std::vector<float> covered(bounds.count(0) * bounds.count(1));
        const auto part_at = [&](std::size_t column, std::size_t row) -> float& {
            return covered[(row - bounds.begin[1]) * bounds.count(0) + column - bounds.begin[0]];
        };
        for (const Polyline& line : mark.lines) {
            for (std::size_t i = 1; i < line.size(); ++i) {
                pixels_around(line[i - 1], line[i], reach).for_each([&](std::size_t column, std::size_t row) {
                    const double distance =
                        distance_to_segment({centre_of(column), centre_of(row)}, line[i - 1], line[i]);
                    float& part = part_at(column, row);
                    part = std::max(part, static_cast<float>(std::min(1.0, reach - distance)));
                });
            }
        }
        // A line under a pixel wide is drawn a pixel wide, and fainter.
        const double opacity = mark.opacity * std::min(mark.width, 1.0);
        bounds.for_each([&](std::size_t column, std::size_t row) {
            const double ink = opacity * part_at(column, row);
            Colour& pixel = raster_.pixels[row * raster_.width + column];
            for (std::size_t k = 0; ink > 0 && k < pixel.size(); ++k) {
                pixel[k] = static_cast<std::uint8_t>(std::lround(pixel[k] + ink * (mark.colour[k] - pixel[k])));
            }
        });
    }

    [[nodiscard]] PixelRange bounds_of(const std::vector<Polyline>& lines, double reach) const {
        Place least = lines.front().front();
        Place most = least;
        for (const Polyline& line : lines) {
            for (const Place& place : line) {
                least = {std::min(least[0], place[0]), std::min(least[1], place[1])};
                most = {std::max(most[0], place[0]), std::max(most[1], place[1])};
            }
        }
        return pixels_around(least, most, reach);
    }

    double scale_;
    Place origin_{};
    Place size_{};
    Raster raster_;
};

}  // namespace

Raster rasterise(const Figure& figure, double scale) {
    Painter painter(figure, scale);
    for (const Mark& mark : figure.marks) std::visit(painter, mark);
    return painter.take();
}

}  // namespace greenleaf::internal::formats
