#include "formats/format.hpp"

#include <initializer_list>
#include <utility>

#include "formats/text.hpp"

namespace greenleaf::internal::formats {

std::optional<FileFormat> format_of(const std::filesystem::path& file) {
    using enum FileFormat;
    const std::initializer_list<std::pair<std::string_view, FileFormat>> extensions = {
        {".cube", cube}, {".cub", cube}, {".npy", npy}, {".glf", glf},       {".vti", vti},       {".csv", csv},
        {".svg", svg},   {".png", png},  {".xsf", xsf}, {".locpot", locpot}, {".chgcar", chgcar},
    };
    const std::string given = lower_case(file.extension().string());
    for (const auto& [extension, format] : extensions) {
        if (given == extension) return format;
    }
    const std::string name = lower_case(file.filename().string());
    const auto holds = [&](std::string_view part) { return name.find(part) != std::string::npos; };
    const bool is_density = holds("chgcar") || holds("parchg") || holds("aeccar");
    if (given == ".gz" || (is_density && holds("locpot"))) return std::nullopt;
    // Beside LOCPOT, "chg" stands for a charge, as in LOCPOT_chg+1.
    if (holds("locpot")) return locpot;
    return is_density || holds("chg") ? std::optional(chgcar) : std::nullopt;
}

}  // namespace greenleaf::internal::formats
