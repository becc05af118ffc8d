#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

enum class FileFormat { cube, npy, glf, vti, csv, svg, png, xsf, locpot, chgcar };

inline constexpr std::string_view npy_magic = "\x93NUMPY";

/// The format that the extension names, or else one of VASP's that the name holds, in either letter case.
std::optional<FileFormat> format_of(const std::filesystem::path& file);

inline bool is_picture(FileFormat format) {
    return format == FileFormat::svg || format == FileFormat::png;
}

}  // namespace greenleaf::internal::formats
