#include "formats/format.hpp"

#include <array>
#include <utility>

#include "formats/text.hpp"

namespace greenleaf::internal::formats {

std::optional<FileFormat> format_of(const std::filesystem::path& file) {
    using enum FileFormat;
    constexpr std::array<std::pair<std::string_view, FileFormat>, 8> extensions{{{".cube", cube},
                                                                                 {".cub", cube},
                                                                                 {".npy", npy},
                                                                                 {".glf", glf},
                                                                                 {".vti", vti},
                                                                                 {".csv", csv},
                                                                                 {".svg", svg},
                                                                                 {".png", png}}};
    const std::string given = lower_case(file.extension().string());
    for (const auto& [extension, format] : extensions) {
        if (given == extension) return format;
    }
    return std::nullopt;
}

}  // namespace greenleaf::internal::formats
