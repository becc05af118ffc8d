#pragma once

#include <filesystem>
#include <optional>

#include "layers.hpp"

namespace greenleaf::internal::formats {

enum class FileFormat { cube, npy, glf, vti, csv, svg, png };

/// The format that the extension names, in either letter case.
std::optional<FileFormat> format_of(const std::filesystem::path& file);

inline bool is_picture(FileFormat format) {
    return format == FileFormat::svg || format == FileFormat::png;
}

}  // namespace greenleaf::internal::formats
