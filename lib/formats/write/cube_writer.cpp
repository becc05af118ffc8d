#include "formats/write/cube_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "formats/text.hpp"
#include "formats/write/pieces.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Gaussian's six decimals where they are exact, and otherwise all the digits, so that no point moves.
std::string length_field(double length) {
    const std::string fixed = fmt::format("{:.6f}", length);
    return parse_number(fixed) == length ? fmt::format(" {:>11}", fixed) : fmt::format(" {:11}", length);
}

std::string vector_fields(const Vector& vector) {
    return length_field(vector[0]) + length_field(vector[1]) + length_field(vector[2]);
}

std::string header_text(const CubeHeader& header, std::size_t n_components) {
    std::string text = "Written by Greenleaf; lengths in bohr\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n";
    text += fmt::format("{:5}{}", header.atoms.size(), vector_fields(header.grid.first));
    text += n_components > 1 ? fmt::format("{:5}\n", n_components) : "\n";
    for (int axis = 0; axis < 3; ++axis) {
        text += fmt::format("{:5}{}\n", header.grid.counts[axis], vector_fields(steps_of(header.grid, 3)[axis]));
    }
    for (const Atom& atom : header.atoms) {
        text += fmt::format("{:5}{}{}\n", atom.number, length_field(atom.charge), vector_fields(atom.at));
    }
    return text;
}

}  // namespace

/// As Fortran's E13.5 for five decimals, but with a space in front however long the exponent.
void append_value(std::string& text, double value, int n_decimals) {
    std::array<char, 32> field{' ', ' '};
    char* start = &field[std::signbit(value) ? 1 : 2];
    char* end = std::to_chars(start, field.data() + field.size(), value, std::chars_format::scientific, n_decimals).ptr;
    field[4 + n_decimals] = 'E';
    text.append(field.data(), end);
}

/// Rounding takes at most a twentieth of the tolerance.
int decimals_for(double tolerance) {
    return std::clamp(static_cast<int>(std::ceil(0.999 - std::log10(tolerance))), 5, 16);
}

void write_cube(OutputFile& file, const CubeHeader& header, std::span<const double> values, double tolerance,
                Context& context) {
    constexpr std::size_t values_per_line = 6;
    const std::size_t n_components = values.size() / n_points(header.grid.counts);
    const std::size_t row_length = header.grid.counts[2] * n_components;
    const int n_decimals = decimals_for(tolerance);
    file.write(header_text(header, n_components));
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string text;
        text.reserve((end - begin) * (n_decimals + 9));
        for (std::size_t i = begin, column = begin % row_length; i < end; ++i) {
            append_value(text, values[i], n_decimals);
            if (++column == row_length) column = 0;
            if (column % values_per_line == 0) text += '\n';
        }
        return text;
    };
    write_in_pieces(file, values.size(), encode, context);
}

}  // namespace greenleaf::internal::formats
