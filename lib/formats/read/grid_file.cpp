#include "formats/read/grid_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace greenleaf::internal::formats {
namespace {

/// Whether the text stops inside its last number: no line break follows, and the line's worth of numbers before it all
/// have a longer exponent.
bool ends_inside_a_number(std::string_view text) {
    constexpr int values_per_line = 6;
    if (trim(text).end() != text.end()) return false;
    const auto take_word_with_exponent = [&text] {
        text = trim(text);
        const std::string_view word = text.substr(text.find_last_of(" \t\n") + 1);
        text.remove_suffix(word.size());
        return word.size() - std::min(word.find_last_of("eEdD"), word.size()) >= std::string_view("E-05").size();
    };
    bool is_cut = !take_word_with_exponent();
    for (int n = 0; n < values_per_line; ++n) is_cut = is_cut && take_word_with_exponent();
    return is_cut;
}

}  // namespace

FunctionFile grid_file(std::string_view format, LengthUnit unit, const UniformGrid& grid, std::vector<Atom> atoms,
                       std::vector<double> values) {
    return {.description = fmt::format("{} of {} with {} atom{}; {}", format, describe(grid.counts, 3), atoms.size(),
                                       atoms.size() == 1 ? "" : "s", describe_lengths(unit)),
            .layout = {grid.counts, grid, std::move(atoms)},
            .values = std::move(values)};
}

void require_whole_grid(const Lines& heading, std::string_view block, std::size_t n_found, const Counts& counts,
                        std::size_t n_per_point) {
    if (const std::size_t n_needed = n_points(counts) * n_per_point; n_found != n_needed) {
        heading.refuse(fmt::format("a grid of {}{} needs {} values, but {} follow; {}", describe(counts, 3),
                                   n_per_point > 1 ? fmt::format(" with {} per point", n_per_point) : "", n_needed,
                                   n_found,
                                   n_found < n_needed ? "the file was cut short, or has lost a line"
                                                      : "a count or the number of atoms is too small"));
    }
    if (ends_inside_a_number(block))
        heading.refuse("the file seems to end inside this grid's last value; if that is whole, add a line break");
}

std::vector<double> transposed(const std::vector<double>& values, const Counts& counts, const Counts& kept) {
    std::vector<double> result(n_points(kept));
    for (std::size_t y = 0; y < kept[1]; ++y) {
        for (std::size_t z = 0; z < kept[2]; ++z) {
            for (std::size_t x = 0; x < kept[0]; ++x)
                result[(x * kept[1] + y) * kept[2] + z] = values[(z * counts[1] + y) * counts[0] + x];
        }
    }
    return result;
}

std::size_t chosen_component(std::string_view name, std::optional<int> component, std::size_t count,
                             std::string_view what) {
    if (!component && count == 1) return 0;
    if (component && *component >= 1 && std::cmp_less_equal(*component, count)) return *component - 1;
    refuse(name, fmt::format("has {} {}; \"component\" must pick one from 1 to {}{}", count, what, count,
                             component ? fmt::format(", not {}", *component) : ""));
}

}  // namespace greenleaf::internal::formats
