#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// docs/file-formats.md gives the layouts.
inline constexpr int latest_glf_version = 2;

/// The earliest version that can hold a function on `geometry`, which is the one written.
int glf_version_for(const Geometry& geometry);

/// The bytes of a .glf file. `components` must share a space.
std::string encode_glf(std::span<const Field> components);

/// Throws `InputError`, beginning with `name`, for bytes that were cut or altered.
std::vector<Field> decode_glf(std::string_view bytes, std::string_view name, Context& context);

/// Writes the file whole or not at all.
void save_glf(const std::filesystem::path& file, std::span<const Field> components);

std::vector<Field> load_glf(const std::filesystem::path& file, Context& context);

/// Lines for a reader: the box, walls and accuracy, and each component's leaves, depth, integral and norm.
std::string describe_glf(std::span<const Field> components);

}  // namespace greenleaf::internal::formats
