#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "greenleaf/source.hpp"

namespace greenleaf {

/// The plane on which the coordinate along `axis` is `at`.
struct Plane {
    int axis = 2;
    double at = 0;
};

/// What a file gets of a complex function, in place of both of its parts.
enum class Part { real, imaginary, modulus, phase };

/// As in an entry of a job's `outputs`. A .glf file takes none of it.
template <int D>
struct SaveOptions {
    std::optional<PerAxis<std::size_t, D>> points{};
    std::optional<Point<D>> lower{};
    std::optional<Point<D>> upper{};
    std::optional<Plane> slice{};                  ///< For a picture of a function in 3D.
    std::string title{};                           ///< Of a picture.
    std::optional<Source<D>> like{};               ///< A source from a file, whose grid and atoms are then the default.
    std::vector<Point<D>> probes{};                ///< The rows of a .csv file that is given no grid.
    int digits = 0;                                ///< Of a cube's values, if not Gaussian's six in fixed columns.
    std::optional<std::array<double, 2>> range{};  ///< The lowest and the highest value that a picture shows.
    std::optional<Part> part{};
};

/// Writes the file whole or not at all. The extension picks the format: .glf holds the function exactly; .cube, .xsf,
/// .npy, .vti, .csv and a file named LOCPOT hold its values on a grid; .svg and .png are pictures.
template <int D>
GREENLEAF_API void save(const Function<D>& function, const std::filesystem::path& file,
                        const SaveOptions<D>& options = {}, const Execution& execution = {});

template <int D>
GREENLEAF_API void save(const VectorField<D>& field, const std::filesystem::path& file,
                        const SaveOptions<D>& options = {}, const Execution& execution = {});

/// The function in a .glf file, in the space that it was saved from.
template <int D>
GREENLEAF_API Function<D> load(const std::filesystem::path& file, const Execution& execution = {});

template <int D>
GREENLEAF_API VectorField<D> load_vector_field(const std::filesystem::path& file, const Execution& execution = {});

}  // namespace greenleaf
