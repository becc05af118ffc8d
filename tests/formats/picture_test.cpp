#include "formats/draw/picture.hpp"

#include <cairo/cairo.h>

#include <algorithm>
#include <cstdint>
#include <future>
#include <set>

#include "formats/bumps.hpp"
#include "formats/draw/figure.hpp"
#include "formats/support.hpp"
#include "formats/write/planning.hpp"

namespace greenleaf::internal::formats {
namespace {

const Geometry plane(2, {{0, 0, 0}, {2, 1, 0}});

Picture drawn(const Field& field, std::vector<std::int64_t> points, std::optional<Slice> slice = {},
              const std::string& title = "") {
    Context context;
    const OutputPlan plan = plan_output({"a.svg", std::move(points), {}, {}, slice, title}, field.space->geometry, {});
    return picture_of({&field, 1}, plan,
                      {.file = {}, .points = {}, .lower = {}, .upper = {}, .slice = {}, .title = std::string(title)},
                      {}, context);
}

/// CIE L*, from 0 to 100.
double lightness(const Colour& colour) {
    const auto linear = [](double byte) {
        return byte <= 10 ? byte / 255 / 12.92 : std::pow((byte / 255 + 0.055) / 1.055, 2.4);
    };
    return 116 * std::cbrt(0.2126 * linear(colour[0]) + 0.7152 * linear(colour[1]) + 0.0722 * linear(colour[2])) - 16;
}

struct Raster {
    std::size_t width = 0;
    std::vector<Colour> pixels;
};

Raster decoded_png(const std::string& bytes) {
    const ScratchFolder folder;
    write_file(folder / "a.png", bytes);
    cairo_surface_t* surface = cairo_image_surface_create_from_png((folder / "a.png").c_str());
    REQUIRE(cairo_surface_status(surface) == CAIRO_STATUS_SUCCESS);
    Raster raster{static_cast<std::size_t>(cairo_image_surface_get_width(surface)), {}};
    for (const std::uint32_t pixel : std::span(reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(surface)),
                                               raster.width * cairo_image_surface_get_height(surface))) {
        raster.pixels.push_back({static_cast<std::uint8_t>(pixel >> 16), static_cast<std::uint8_t>(pixel >> 8),
                                 static_cast<std::uint8_t>(pixel)});
    }
    cairo_surface_destroy(surface);
    return raster;
}

/// A picture's PNG, whose frame is found by its black border.
class Sheet {
public:
    explicit Sheet(const Picture& picture) : raster_(decoded_png(png_of(picture))) {
        for (top_ = 0; top_ < height(); ++top_) {
            for (left_ = 0; left_ < width(); ++left_) {
                if (black_run(0, 1) < 100) continue;
                frame_width_ = black_run(1, 0) - 1;
                return;
            }
        }
        FAIL("there is no frame");
    }

    [[nodiscard]] int frame_width() const { return frame_width_; }

    /// Counted from the frame's top left corner.
    [[nodiscard]] Colour at(int column, int row) const {
        return raster_.pixels.at((top_ + row) * raster_.width + left_ + column);
    }

    /// The dark pixels from one corner up to the other.
    [[nodiscard]] int ink(int left, int top, int right, int bottom) const {
        int count = 0;
        for (int row = std::max(top, -top_); row < std::min(bottom, height() - top_); ++row) {
            for (int column = std::max(left, -left_); column < std::min(right, width() - left_); ++column) {
                if (at(column, row)[1] < 160) ++count;
            }
        }
        return count;
    }

private:
    [[nodiscard]] int black_run(int rightwards, int downwards) const {
        int n = 0;
        while (left_ + n * rightwards < width() && top_ + n * downwards < height() &&
               at(n * rightwards, n * downwards) == black)
            ++n;
        return n;
    }

    [[nodiscard]] int width() const { return static_cast<int>(raster_.width); }
    [[nodiscard]] int height() const { return static_cast<int>(raster_.pixels.size() / raster_.width); }

    Raster raster_;
    int left_ = 0;
    int top_ = 0;
    int frame_width_ = 0;
};

TEST_CASE("the colour maps have even steps of lightness") {
    const auto at = [](ColourMap map, double t) { return lightness(colour_at(map, t)); };
    using enum ColourMap;
    CHECK(at(sequential, 1) - at(sequential, 0) > 70);
    CHECK(at(diverging, 0.5) - at(diverging, 0) > 60);
    for (int i = 0; i <= 50; ++i) {
        const double t = i / 50.0;
        CHECK(std::abs(at(sequential, t) - std::lerp(at(sequential, 0), at(sequential, 1), t)) < 1);
        CHECK(std::abs(at(diverging, t) - std::lerp(at(diverging, 0.5), at(diverging, 0), std::abs(2 * t - 1))) < 1);
    }
}

TEST_CASE("a colour map has x rightwards and y upwards, and diverges only where the sign changes") {
    const Bump peak{{1.525, 0.825, 0}, 60, 2};
    Picture picture = drawn(field_of_bumps(plane, {peak}), {40, 20}, {}, "\xCF\x81");
    CHECK(picture.map == ColourMap::sequential);
    CHECK(std::abs(picture.shades.upper - 2) < 1e-5);
    picture.outlines.clear();
    const Sheet sheet(picture);
    REQUIRE(sheet.frame_width() == 640);
    CHECK(sheet.at(30 * 16 + 8, 3 * 16 + 8) == colour_at(ColourMap::sequential, 1));

    picture = drawn(field_of_bumps(plane, {peak, {{0.3, 0.3, 0}, 60, -0.5}}), {40, 20});
    CHECK(picture.map == ColourMap::diverging);
    CHECK(picture.shades.lower == -picture.shades.upper);
    CHECK(picture.pixels.front() == colour_at(ColourMap::diverging, 0.5));
}

TEST_CASE("the outlines on a slice are the faces of the leaves that it cuts") {
    const Geometry volume(3, {{0, 0, 0}, {2, 1, 1}});
    const Field field = field_of_bumps(volume, {{{0.6, 0.3, 0.7}, 400, 1}}, 1e-3);
    Picture picture = drawn(field, {600, 300}, Slice{1, 0.3});
    CHECK(picture.place == "y = 0.3");
    double perimeters = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, volume)) {
        const Box box = volume.box(family->key, lane);
        if (box.lower[1] < 0.3 && box.upper[1] > 0.3)
            perimeters += (box.upper[0] - box.lower[0]) + 2 * (box.upper[2] - box.lower[2]);
    }
    double length = 0;
    for (const auto& [from, to] : picture.outlines) length += to[0] - from[0] + to[1] - from[1];
    CHECK(length > 2);
    CHECK(std::abs(2 * length + 4 - perimeters) < 1e-12);  // each inner face belongs to two leaves
    const Sheet sheet(picture);
    CHECK(sheet.at(320, 310) != sheet.at(324, 310));  // the middle face
}

TEST_CASE("a curve shows a peak that is far narrower than a pixel") {
    const Picture picture = drawn(field_of_bumps({1, plane.box()}, {{{0.6011, 0, 0}, 1e12, 3}}), {200});
    const FramePoint top = std::ranges::max(picture.curves.at(0), {}, [](const FramePoint& spot) { return spot[1]; });
    CHECK(std::abs(2 * top[0] - 0.6011) < 1e-6);
    CHECK(std::abs(std::lerp(picture.up.lower, picture.up.upper, top[1]) - 3) < 0.03);
    CHECK(Sheet(picture).at(192, 60) == curve_colours[0]);
}

TEST_CASE("an SVG labels its axes and colour bar, and a title stays text") {
    const std::string title = "<script>a & b</script> {0}\x01\xFF";
    const std::string svg = svg_of(drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 1, 7.3e-9}}), {40, 20}, {}, title));
    for (const char* text : {">x<", ">y<", ">value<", ">1.5<", ">0.4<", ">5e-09<",
                             ">&lt;script&gt;a &amp; b&lt;/script&gt; {0} \xEF\xBF\xBD<"}) {
        CHECK_MESSAGE(svg.find(text) != std::string::npos, std::string(text));
    }
}

TEST_CASE("a PNG has every sample, labelled axes, a colour bar and its title") {
    Picture picture = drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 9, 1}}), {800, 400}, {}, "A bump");
    picture.outlines.clear();
    const Sheet sheet(picture);
    REQUIRE(sheet.frame_width() == 800);
    int n_wrong = 0;
    for (int row = 1; row < 400; ++row) {
        for (int column = 1; column < 800; ++column) {
            if (sheet.at(column, row) != picture.pixels[row * 800 + column]) ++n_wrong;
        }
    }
    CHECK(n_wrong == 0);
    CHECK(sheet.at(400, 404) == black);         // the tick of x = 1
    CHECK(sheet.ink(390, 410, 410, 430) > 10);  // its label
    CHECK(sheet.ink(390, 435, 410, 460) > 10);  // x
    CHECK(sheet.ink(-40, 150, -8, 170) > 30);   // y = 0.6
    CHECK(sheet.ink(862, 0, 1000, 400) > 300);  // the bar's labels
    CHECK(std::abs(lightness(sheet.at(840, 100)) - lightness(colour_at(picture.map, 0.75))) < 1);
    CHECK(sheet.ink(350, -100, 450, -5) > 100);
    picture.title.clear();
    CHECK(Sheet(picture).ink(350, -100, 450, -5) == 0);
}

TEST_CASE("Greek letters, accents and signs in a title each have a shape of their own") {
    Picture picture = drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 9, 1}}), {2, 50});
    const std::vector<std::string> titles{"ρ", "Δ", "∇", "Å", "ö", "²", "₂", "°"};
    std::set<std::vector<Colour>> shapes;
    for (const std::string& title : titles) {
        picture.title = title;
        shapes.insert(decoded_png(png_of(picture)).pixels);
    }
    CHECK(shapes.size() == titles.size());
}

TEST_CASE("a title of any length stays inside a PNG, and is whole in its text field") {
    for (const std::string& title :
         {std::string(60, 'W'), std::string(3000, 'm'), std::string("Å 水 <b>"), std::string(" ")}) {
        const std::string bytes = png_of(drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 9, 1}}), {2, 50}, {}, title));
        const Raster raster = decoded_png(bytes);
        int n_dark_on_edges = 0;
        for (std::size_t n = 0; n < raster.pixels.size(); n += raster.width)
            n_dark_on_edges += std::min(raster.pixels[n][1], raster.pixels[n + raster.width - 1][1]) < 160 ? 1 : 0;
        CHECK(n_dark_on_edges == 0);
        CHECK(bytes.find(std::string("Title\0\0\0\0\0", 10) + title) != std::string::npos);
    }
}

TEST_CASE("threads that draw at once get the same PNG as one alone") {
    const Picture picture = drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 9, 1}}), {2, 50}, {}, "A bump");
    std::vector<std::future<std::string>> files(4);
    for (auto& file : files) file = std::async(std::launch::async, [&] { return png_of(picture); });
    for (auto& file : files) CHECK((file.get() == png_of(picture)));
}

TEST_CASE("a constant and a zero are drawn on a scale of finite width") {
    for (const double height : {0.0, 5.0}) {
        const Picture picture = drawn(field_of_bumps(plane, {{{1, 0.5, 0}, 1e-12, height}}), {8, 8});
        CHECK(picture.shades.lower < height - 0.1);
        CHECK(picture.shades.upper > height + 0.1);
        CHECK(std::ranges::count(picture.pixels, colour_at(picture.map, 0.5)) == 64);
    }
}

}  // namespace
}  // namespace greenleaf::internal::formats
