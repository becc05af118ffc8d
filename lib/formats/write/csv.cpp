#include "formats/write/csv.hpp"

// With core.h alone, clang cannot link format_to against a fmt that GCC built.
#include <fmt/format.h>

#include <iterator>

#include "formats/write/pieces.hpp"
#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

void write_csv(OutputFile& file, int dimension, std::span<const Vector> points, std::span<const double> values,
               Context& context, std::string_view first_name) {
    const std::size_t n_components = values.size() / points.size();
    std::string header = fmt::format("{},", first_name);
    for (int axis = 1; axis < dimension; ++axis) header += fmt::format("{},", axis_name(axis));
    for (std::size_t c = 0; c < n_components; ++c) {
        header += n_components == 1 ? "value," : fmt::format("value_{},", c + 1);
    }
    header.back() = '\n';
    file.write(header);
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string text;
        const auto append = [&](double number) {
            fmt::format_to(std::back_inserter(text), "{}", number);
            text += ',';
        };
        for (std::size_t i = begin; i < end; ++i) {
            for (int axis = 0; axis < dimension; ++axis) append(points[i][axis]);
            for (const double value : values.subspan(i * n_components, n_components)) append(value);
            text.back() = '\n';
        }
        return text;
    };
    write_in_pieces(file, points.size(), encode, context);
}

}  // namespace greenleaf::internal::formats
