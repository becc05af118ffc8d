#pragma once

#include <filesystem>
#include <span>
#include <utility>
#include <vector>

#include "facade/call.hpp"
#include "formats/glf.hpp"
#include "formats/write/output.hpp"

namespace greenleaf::internal::facade {

/// Writes a function, or the components of a vector field, whole or not at all.
void save(std::span<const Field> components, const OutputRequest& request, const OutputDefaults& defaults,
          const Call& call);

/// Throws what `save` would for a faulty request, and changes no file.
void plan_save(const SpaceData& space, const OutputRequest& request, const OutputDefaults& defaults,
               std::span<const std::filesystem::path> inputs = {});

/// The smallest box around `box`, the `probes` and the corners that `outputs` name.
Box box_for_outputs(Box box, std::span<const Vector> probes, std::span<const OutputRequest> outputs);

/// `save` in two steps, so that a fault shows before the work is done. The first changes no file, and throws
/// `InputError`, with a message that begins "outputs[i].key: ", also if one of `inputs` would be replaced.
void plan_saves(const SpaceData& space, std::span<const OutputRequest> requests, const OutputDefaults& defaults,
                std::span<const std::filesystem::path> inputs);
void save_as_planned(std::span<const Field> components, const OutputRequest& request, const OutputDefaults& defaults,
                     const Call& call);

/// The components in a .glf file, in the space that they were saved from and with this machine's memory limit.
std::vector<Field> load(const std::filesystem::path& file, const Call& call);

/// The same for a file with any contents, and what those are.
std::pair<std::vector<Field>, Contents> load_any(const std::filesystem::path& file, const Call& call);

/// The two parts of a function of `dimension`, or of any if that is 0. A real one is taken as complex.
std::vector<Field> load_parts(int dimension, const std::filesystem::path& file, const Call& call);

/// Also throws `InputError` unless the file has this dimension and number of components.
std::vector<Field> load(int dimension, int n_components, const std::filesystem::path& file, const Call& call);

}  // namespace greenleaf::internal::facade
