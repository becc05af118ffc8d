#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/source_layout.hpp"
#include "function/field.hpp"
#include "greenleaf/files.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// The plane on which the coordinate along `axis` is `at`.
struct Slice {
    int axis = 2;
    double at = 0;
};

/// One entry of a job's `outputs`, unchecked. An empty list stands for a key that was left out.
struct OutputRequest {
    std::filesystem::path file;
    std::vector<std::int64_t> points;  ///< One count for each axis, or one for all.
    std::vector<double> lower;
    std::vector<double> upper;
    std::optional<Slice> slice;
    std::string title;             ///< Only a picture has one.
    std::optional<int> average{};  ///< Write the means over the planes across this axis, as a function in 1D.
    int digits = 0;                ///< The digits of a cube's values, or 0 for Gaussian's layout.
    std::vector<double> range{};   ///< The lowest and the highest value that a picture shows.
    std::optional<Part> part{};
};

/// The density, in electrons per cubic bohr, that is usually taken for a molecule's surface.
inline constexpr double usual_isodensity = 1e-3;

/// What outputs take from the rest of the job.
struct OutputDefaults {
    SourceLayout source{};
    std::vector<Vector> probes{};  ///< The rows of a .csv without `points`.

    // For an electrostatic potential.
    std::vector<Atom> nuclei{};  ///< Their potential is added to the function's values.
    double absolute_tolerance = 0;
    std::optional<Field> density{};  ///< A picture shows where it equals `contour`.
    double contour = usual_isodensity;

    bool is_complex = false;  ///< The components are then all real parts, followed by all imaginary ones.
};

/// Throws `InputError`, with a message that begins with the key at fault, unless the request can be met and its file
/// can be written without replacing one of `inputs` or an `earlier` output. It changes no file.
void check_output(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults,
                  std::span<const std::filesystem::path> inputs, std::span<const OutputRequest> earlier = {});

/// Throws `InputError` unless `file` can be written without replacing one of `inputs`.
void check_target(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs);

/// Checks each request in that way. A message begins "outputs[i].key: ".
void check_outputs(std::span<const OutputRequest> requests, const Geometry& geometry, const OutputDefaults& defaults,
                   std::span<const std::filesystem::path> inputs);

/// What the user should know of how a checked request's values are written, if anything.
std::optional<std::string> note_on_values(const OutputRequest& request, double tolerance,
                                          const OutputDefaults& defaults);

/// Whether a point of the grid of a checked request lies on one of the `nuclei`.
bool meets_nucleus(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults);

/// Takes what `sample_components` gives at `points` to what the request shows. A complex value then has its two parts
/// side by side, unless the request picks one. The points are needed only in a cell with Bloch's phases.
std::vector<double> as_shown(std::vector<double> values, std::span<const Field> components,
                             const std::function<std::vector<Vector>()>& points, const OutputRequest& request,
                             const OutputDefaults& defaults);

/// Writes a scalar, or the components of a vector, whole or not at all. Throws `Error` if the system fails.
void write_output(const OutputRequest& request, std::span<const Field> components, const OutputDefaults& defaults,
                  Context& context);

}  // namespace greenleaf::internal::formats
