#include "formats/read/crystal_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "formats/read/numbers.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::formats {

Vector vector_in(const Lines& lines, std::size_t first, std::string_view what, double unit) {
    return {unit * lines.real(first, what), unit * lines.real(first + 1, what), unit * lines.real(first + 2, what)};
}

double unit_of_length(const FileOptions& options) {
    return bohr_per(options.units.value_or(LengthUnit::angstrom));
}

std::vector<double> values_in(std::string_view block, const Lines& lines, Context& context) {
    Numbers numbers = many_numbers_in(block, context);
    if (!numbers.fault.empty()) {
        lines.refuse(fmt::format("{} is not a finite number such as 1.5E-03", in_quotes(numbers.fault)),
                     lines.number() + 1 + std::count(block.data(), numbers.fault.data(), '\n'));
    }
    return std::move(numbers.values);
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

std::size_t chosen_grid(std::string_view name, std::optional<int> component, std::size_t n_grids,
                        std::string_view what) {
    if (!component && n_grids == 1) return 0;
    if (component && *component >= 1 && std::cmp_less_equal(*component, n_grids)) return *component - 1;
    throw InputError(fmt::format("{}: has {} grid(s){}; \"component\" must pick one from 1 to {}{}", name, n_grids,
                                 n_grids > 1 ? what : "", n_grids,
                                 component ? fmt::format(", not {}", *component) : ""));
}

std::string describe_crystal(std::string_view format, const CubeHeader& header, const FileOptions& options) {
    return fmt::format("{} of {} with {} atom{}; {}", format, describe(header.grid.counts, 3), header.atoms.size(),
                       header.atoms.size() == 1 ? "" : "s",
                       describe_lengths(options.units.value_or(LengthUnit::angstrom)));
}

}  // namespace greenleaf::internal::formats
