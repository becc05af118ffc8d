#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <optional>
#include <utility>

#include "formats/text.hpp"
#include "formats/write/writers.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Six decimals hold a step of this length to a thousandth.
constexpr double finest_fixed_step = 5e-4;

/// Prints eleven characters, which leaves a blank in Gaussian's twelve. Fortran's F12.6 reads an exponent too.
std::string short_length(double length, bool with_exponent) {
    const std::string fixed = fmt::format("{:11.6f}", length).substr(0, 11);
    return with_exponent || !(std::abs(length) < 1e6) ? fmt::format("{:11.4E}", length) : fixed;
}

/// Prints Gaussian's six decimals if they are exact. Otherwise it prints all digits if it may, so that no point moves.
std::string length_field(double length, bool has_room) {
    for (const bool with_exponent : {false, true}) {
        if (parse_number(short_length(length, with_exponent)) == length)
            return " " + short_length(length, with_exponent);
    }
    return has_room ? fmt::format(" {:11}", length) : " " + short_length(length, false);
}

std::string header_text(const GridHeader& header, std::size_t n_components, bool has_room) {
    const auto vector_fields = [&](const Vector& vector) {
        return length_field(vector[0], has_room) + length_field(vector[1], has_room) +
               length_field(vector[2], has_room);
    };
    std::string text = "Written by Greenleaf; lengths in bohr\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n";
    text += fmt::format("{:5}{}", header.atoms.size(), vector_fields(header.grid.first));
    text += n_components > 1 ? fmt::format("{:5}\n", n_components) : "\n";
    for (int axis = 0; axis < 3; ++axis) {
        text += fmt::format("{:5}{}\n", header.grid.counts[axis], vector_fields(steps_of(header.grid, 3)[axis]));
    }
    for (const Atom& atom : header.atoms) {
        text += fmt::format("{:5}{}{}\n", atom.number, length_field(atom.charge, has_room), vector_fields(atom.at));
    }
    return text;
}

constexpr auto two_digits = [] {
    std::array<std::array<char, 2>, 100> table{};
    for (int n = 0; n < 100; ++n) table[n] = {static_cast<char>('0' + n / 10), static_cast<char>('0' + n % 10)};
    return table;
}();

/// A positive number's significant digits, and the power of ten of the first.
struct Decimal {
    std::uint64_t digits;
    int exponent;
};

/// Gives the digits that `to_chars` would, several times as fast. Returns nothing for a number too near a tie.
std::optional<Decimal> quickly_rounded(double size, int n_decimals) {
    constexpr int most_decimals = 9;
    constexpr int reach = 120;
    constexpr double near_tie = 1e-4;  // This is far above the product's rounding error at that many decimals.
    static const std::array<double, 2 * reach> powers = [] {
        std::array<double, 2 * reach> table{};
        for (int n = 0; n < 2 * reach; ++n) table[n] = std::pow(10.0, n - reach);
        return table;
    }();
    const auto power = [](int n) { return powers[reach + n]; };
    if (n_decimals > most_decimals || !(size > 1e-98 && size < 1e98)) return std::nullopt;
    const int binary = static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52U) - 1023;
    int exponent = (binary * 78913) >> 18;  // This multiplies by log10(2) and rounds down.
    if (size >= power(exponent + 1)) ++exponent;
    const double scaled = size * power(n_decimals - exponent) + 0.5;
    const auto digits = static_cast<std::int64_t>(scaled);
    const double rest = scaled - static_cast<double>(digits);
    if (rest < near_tie || rest > 1 - near_tie || scaled < power(n_decimals) || scaled >= power(n_decimals + 1))
        return std::nullopt;
    return Decimal{static_cast<std::uint64_t>(digits), exponent};
}

}  // namespace

char* write_value(char* field, double value, int n_decimals) {
    char* end = field + 8 + n_decimals;
    field[0] = field[1] = ' ';
    if (const auto decimal = quickly_rounded(std::abs(value), n_decimals)) {
        const auto put_two = [](char* to, std::uint64_t number) { std::memcpy(to, two_digits[number].data(), 2); };
        // The digits are written from the last one on, and the first lands where the point will be.
        std::uint64_t digits = decimal->digits;
        for (char* to = end - 6; to >= field + 2; to -= 2, digits /= 100) put_two(to, digits % 100);
        field[1] = value < 0 ? '-' : ' ';
        field[2] = std::exchange(field[3], '.');
        end[-3] = decimal->exponent < 0 ? '-' : '+';
        put_two(end - 2, std::abs(decimal->exponent));
    } else {
        end = std::to_chars(field + (std::signbit(value) ? 1 : 2), field + room_for_value(n_decimals), value,
                            std::chars_format::scientific, n_decimals)
                  .ptr;
    }
    field[4 + n_decimals] = 'E';
    return end;
}

int decimals_for(double tolerance) {
    return std::clamp(static_cast<int>(std::ceil(0.999 - std::log10(tolerance))), 5, 16);
}

std::optional<UniformGrid> grid_for_columns(const UniformGrid& grid, const Geometry& geometry) {
    Frame steps = steps_of(grid, 3);
    double shortest = HUGE_VAL;
    for (const Vector& step : steps) shortest = length_of(step) > 0 ? std::min(shortest, length_of(step)) : shortest;
    const bool is_tiny = shortest < finest_fixed_step;
    // Moves by about `n_units` of the last digit in the direction `towards`, and rounds to what the columns hold.
    const auto rounded = [&](Vector vector, double n_units, const Vector& towards) {
        for (int axis = 0; axis < 3; ++axis) {
            const double size = std::abs(vector[axis]);
            const double unit = is_tiny || size >= 1e6 ? 1e-4 * size : std::max(1e-6, 1e-8 * size);
            const double move = towards[axis] == 0 ? 0 : n_units * std::copysign(unit, towards[axis]);
            vector[axis] = parse_number(short_length(vector[axis] + move, is_tiny)).value_or(0) + 0.0;
        }
        return vector;
    };
    for (const double inset : {0, 1, 100}) {
        const Vector first = rounded(grid.first, inset, moved(centre_of(geometry.bounds()), -1, grid.first));
        if (!geometry.holds(first) || length_of(moved(first, -1, grid.first)) > shortest / 2) continue;
        for (int axis = 0; axis < 3; ++axis) {
            const Vector step = steps_of(grid, 3)[axis];
            for (const double n_units : {0, 1, 3, 30, 300}) {
                steps[axis] = rounded(step, -n_units, step);
                if (geometry.holds(moved(first, static_cast<double>(grid.counts[axis] - 1), steps[axis]))) break;
            }
        }
        const UniformGrid held = grid.skewed ? UniformGrid{grid.counts, first, {}, steps}
                                             : UniformGrid{grid.counts, first, {steps[0][0], steps[1][1], steps[2][2]}};
        if (lies_in(held, geometry)) return held;
    }
    return std::nullopt;
}

void write_cube(OutputFile& file, const GridHeader& header, std::span<const double> values, int digits,
                Context& context) {
    constexpr std::size_t values_per_line = 6;
    const std::size_t n_components = values.size() / n_points(header.grid.counts);
    const std::size_t row_length = header.grid.counts[2] * n_components;
    const int n_decimals = digits == 0 ? 5 : digits - 1;
    const double least = digits == 0 ? 1e-99 : 0;  // A longer exponent would shift the columns.
    file.write(header_text(header, n_components, digits != 0));
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string text((end - begin) * room_for_value(n_decimals), ' ');
        char* at = text.data();
        for (std::size_t i = begin, column = begin % row_length; i < end; ++i) {
            at = write_value(at, std::abs(values[i]) < least ? 0 : values[i], n_decimals);
            if (++column == row_length) column = 0;
            if (column % values_per_line == 0) *at++ = '\n';
        }
        text.resize(at - text.data());
        return text;
    };
    file.write_in_pieces(values.size(), encode, context);
}

}  // namespace greenleaf::internal::formats
