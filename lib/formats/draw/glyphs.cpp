#include "formats/draw/glyphs.hpp"

#include <array>
#include <utility>

namespace greenleaf::internal::formats {
namespace {

using TextPair = std::pair<std::string_view, std::string_view>;

constexpr auto glyph_paths = std::to_array<TextPair>({
    {"!", "0d 06|04 03"},
    {"\"", "0d 0a|3d 3a"},
    {"#", "3d 13|6d 43|0a 7a|06 76"},
    {"$", "6b ~5c 3c ~0c ~09 38 ~67 ~64 34 ~14 05|3e 32"},
    {"%", "13 8d|2d ~4d ~49 ~09 ~0d 2d|77 ~97 ~93 ~53 ~57 77"},
    {"&", "83 2a ~0d 3d ~6d 5a 17 ~03 33 ~63 78"},
    {"'", "0d 0a"},
    {"(", "3e ~0b ~04 31"},
    {")", "0e ~3b ~34 01"},
    {"*", "2d 28|0c 49|4c 09"},
    {"+", "07 67|34 3a"},
    {",", "14 13 01"},
    {"-", "07 57"},
    {".", "04 03"},
    {"/", "02 4d"},
    {"0", "3d ~6d ~63 ~03 ~0d 3d"},
    {"1", "1b 3d 33|13 53"},
    {"2", "0c ~1d 3d ~6d ~69 47 03 63"},
    {"3", "0c ~1d 3d ~6d ~68 28 ~68 66 ~63 33 ~13 04"},
    {"4", "53 5d 06 66"},
    {"5", "5d 1d 08 ~19 39 ~69 ~63 33 ~13 04"},
    {"6", "5d ~0d 07 ~03 33 ~63 ~69 39 ~19 07"},
    {"7", "0d 6d 23"},
    {"8", "38 ~08 ~0d ~6d ~68 38 ~68 ~63 ~03 ~08 38"},
    {"9", "13 ~63 69 ~6d 3d ~0d ~07 37 ~57 69"},
    {":", "0a 09|04 03"},
    {";", "1a 19|14 13 01"},
    {"<", "6a 07 64"},
    {"=", "09 69|06 66"},
    {">", "0a 67 04"},
    {"?", "0c ~1d 3d ~5d ~5a ~28 26|24 23"},
    {"@", "6a 66 ~65 75 ~95 98 ~9d 5d ~0d ~02 52 72|69 ~5a ~3a ~35 ~55 66"},
    {"A", "03 4d 83|16 76"},
    {"B", "03 0d 3d ~6d ~68 38 08|38 ~78 ~73 33 03"},
    {"C", "7c ~6d 4d ~0d ~03 43 ~63 74"},
    {"D", "03 0d 2d ~7d ~73 23 03"},
    {"E", "6d 0d 03 63|08 58"},
    {"F", "6d 0d 03|08 58"},
    {"G", "7c ~6d 4d ~0d ~03 43 ~63 74 78 48"},
    {"H", "0d 03|7d 73|08 78"},
    {"I", "0d 03"},
    {"J", "4d 46 ~43 23 ~03 05"},
    {"K", "0d 03|6d 07|29 73"},
    {"L", "0d 03 63"},
    {"M", "03 0d 45 8d 83"},
    {"N", "03 0d 73 7d"},
    {"O", "4d ~8d ~83 ~03 ~0d 4d"},
    {"P", "03 0d 3d ~6d ~67 37 07"},
    {"Q", "4d ~8d ~83 ~03 ~0d 4d|55 82"},
    {"R", "03 0d 3d ~6d ~68 38 08|38 73"},
    {"S", "6c ~5d 3d ~0d ~09 38 ~67 ~63 33 ~13 04"},
    {"T", "0d 8d|4d 43"},
    {"U", "0d 07 ~03 ~73 77 7d"},
    {"V", "0d 43 8d"},
    {"W", "0d 23 5c 83 ad"},
    {"X", "0d 73|7d 03"},
    {"Y", "0d 48 8d|48 43"},
    {"Z", "0d 7d 03 73"},
    {"[", "3e 0e 01 31"},
    {"\\", "0d 42"},
    {"]", "0e 3e 31 01"},
    {"^", "09 3d 69"},
    {"_", "01 61"},
    {"`", "0e 2c"},
    {"a", "19 ~2a 3a ~6a 67 63|67 37 ~07 ~03 33 ~53 65"},
    {"b", "0d 03|08 ~1a 3a ~6a ~63 33 ~13 05"},
    {"c", "59 ~4a 3a ~0a ~03 33 ~43 54"},
    {"d", "6d 63|68 ~5a 3a ~0a ~03 33 ~53 65"},
    {"e", "07 67 ~6a 3a ~0a ~03 33 ~53 64"},
    {"f", "4d ~1d 1b 13|0a 4a"},
    {"g", "6a 63 ~60 30 ~20 11|68 ~5a 3a ~0a ~03 33 ~53 65"},
    {"h", "0d 03|08 ~1a 3a ~6a 67 63"},
    {"i", "0a 03|0d 0c"},
    {"j", "2a 22 ~20 00|2d 2c"},
    {"k", "0d 03|5a 06|27 53"},
    {"l", "0d 03"},
    {"m", "0a 03|08 ~1a 3a ~5a 58 53|58 ~6a 8a ~aa a8 a3"},
    {"n", "0a 03|08 ~1a 3a ~6a 67 63"},
    {"o", "3a ~6a ~63 ~03 ~0a 3a"},
    {"p", "0a 00|08 ~1a 3a ~6a ~63 33 ~13 05"},
    {"q", "6a 60|68 ~5a 3a ~0a ~03 33 ~53 65"},
    {"r", "0a 03|08 ~1a 4a"},
    {"s", "59 ~4a 3a ~0a ~07 ~56 ~53 23 ~13 04"},
    {"t", "1c 15 ~13 43|0a 4a"},
    {"u", "6a 63|65 ~53 33 ~03 06 0a"},
    {"v", "0a 33 6a"},
    {"w", "0a 23 4a 63 8a"},
    {"x", "0a 63|6a 03"},
    {"y", "0a 33|6a 21 ~20 00"},
    {"z", "0a 5a 03 53"},
    {"{", "4e ~2e 2b ~28 08 ~27 24 ~21 41"},
    {"|", "0e 01"},
    {"}", "0e ~2e 2b ~28 48 ~27 24 ~21 01"},
    {"~", "07 ~19 ~56 68"},
    {"α", "7a ~53 33 ~03 ~0a 3a ~5a ~63 73"},
    {"β", "00 0a ~0d 3d ~5d ~59 29 ~69 ~63 33 ~13 04"},
    {"γ", "0a ~2a 33 30|6a 33"},
    {"δ", "5d ~0e ~0b 3a ~69 ~63 ~03 ~09 3a"},
    {"ε", "59 ~4a ~0a ~07 37 ~07 ~03 ~43 54"},
    {"ζ", "1d 5d ~09 ~03 33 ~53 ~50 30"},
    {"η", "0a 03|08 ~1a 3a ~6a 67 60"},
    {"θ", "3d ~6d ~63 ~03 ~0d 3d|08 68"},
    {"κ", "0a 03|5a 06|27 53"},
    {"λ", "1d ~2d 3a 63|3a 03"},
    {"μ", "0a 00|6a 63|65 ~53 33 ~03 06"},
    {"ν", "0a 33 ~67 6a"},
    {"ξ", "1d 5d|3d ~0d ~09 49 ~09 ~03 33 ~53 ~50 30"},
    {"π", "0a 8a|2a 23|6a 64 73"},
    {"ρ", "00 06 ~0a 3a ~6a ~63 33 ~13 05"},
    {"σ", "7a 3a ~0a ~03 ~63 ~69 3a"},
    {"τ", "0a 6a|3a 35 ~33 53"},
    {"φ", "2a ~09 ~03 43 ~83 ~8a 6a ~4a 48 40"},
    {"χ", "0a ~2a ~40 60|6a 00"},
    {"ψ", "0a 07 ~03 43 ~83 87 8a|4c 40"},
    {"ω", "1a ~08 ~03 23 ~43 47 ~43 63 ~83 ~88 7a"},
    {"Γ", "6d 0d 03"},
    {"Δ", "03 4d 83 03"},
    {"Θ", "4d ~8d ~83 ~03 ~0d 4d|28 68"},
    {"Λ", "03 4d 83"},
    {"Π", "03 0d 7d 73"},
    {"Σ", "6d 0d 48 03 63"},
    {"Φ", "4d 43|4b ~8b ~85 ~05 ~0b 4b"},
    {"Ψ", "0d 0a ~06 46 ~86 8a 8d|4d 43"},
    {"Ω", "03 33 ~05 ~0d ~8d ~85 53 83"},
    {"ß", "03 0a ~0d 3d ~5d ~5a 39 ~68 ~63 23"},
    {"ø", "3a ~6a ~63 ~03 ~0a 3a|02 6b"},
    {"Ø", "4d ~8d ~83 ~03 ~0d 4d|02 8e"},
    {"ç", "59 ~4a 3a ~0a ~03 33 ~43 54|33 ~50 10"},
    {"°", "2d ~4d ~49 ~09 ~0d 2d"},
    {"±", "08 68|35 3b|03 63"},
    {"×", "04 6a|0a 64"},
    {"·", "08 07"},
    {"′", "1d 0a"},
    {"−", "07 67"},
    {"–", "07 77"},
    {"—", "07 b7"},
    {"→", "07 97|6a 97 64"},
    {"∇", "0d 43 8d 0d"},
    {"∂", "1c ~2d ~6d ~63 33 ~03 ~09 39 ~59 67"},
    {"∫", "00 ~20 23 2b ~2e 4e"},
    {"√", "07 18 33 7e"},
    {"∞", "57 ~3a ~0a ~04 ~34 57 ~7a ~aa ~a4 ~74 57"},
    {"≈", "08 ~1a ~57 69|05 ~17 ~54 66"},
    {"≤", "6b 08 65|03 63"},
    {"≥", "0b 68 05|03 63"},
    {"⟨", "3e 08 31"},
    {"⟩", "0e 38 01"},
});

/// Characters that look the same as another: the micro, ohm and increment signs, phi's variant and curly quotes.
constexpr auto lookalikes = std::to_array<TextPair>(
    {{"\u00B5", "μ"}, {"\u2126", "Ω"}, {"\u2206", "Δ"}, {"ϕ", "φ"}, {"‘", "'"}, {"’", "'"}, {"“", "\""}, {"”", "\""}});

struct Accent {
    std::string_view path;
    std::string_view accented;  ///< Each character follows the letter that it is made from.
};

constexpr std::array accents{Accent{"10 32", "aáeéiíoóuúyýcćnńsśzźAÁEÉIÍOÓUÚ"},
                             Accent{"30 12", "aàeèiìoòuùAÀEÈ"},
                             Accent{"00 22 40", "aâeêiîoôuûAÂEÊOÔ"},
                             Accent{"02 20 42", "cčeěnňrřsšzžCČRŘSŠZŽ"},
                             Accent{"00 ~12 ~30 42", "aãnñoõAÃNÑOÕ"},
                             Accent{"00 01|40 41", "aäeëiïoöuüAÄOÖUÜ"},
                             Accent{"20 ~30 ~32 ~12 ~10 20", "aåuůAÅA\u212B"}};

/// The byte before `character` in `list`, or 0.
char byte_before(std::string_view character, std::string_view list) {
    const std::size_t at = character.size() > 1 ? list.find(character) : std::string_view::npos;
    return at == std::string_view::npos ? '\0' : list[at - 1];
}

}  // namespace

std::string_view glyph_path(std::string_view character) {
    for (const auto& [lookalike, original] : lookalikes) {
        if (character == lookalike) character = original;
    }
    for (const auto& [known, path] : glyph_paths) {
        if (character == known) return path;
    }
    return {};
}

AccentedLetter accented_letter(std::string_view character) {
    for (const auto& [path, accented] : accents) {
        if (const char letter = byte_before(character, accented)) return {letter, path};
    }
    return {};
}

ScriptCharacter script_character(std::string_view character) {
    if (const char original = byte_before(character, "0⁰1¹2²3³4⁴5⁵6⁶7⁷8⁸9⁹+⁺-⁻nⁿ")) return {original, 5};
    return {byte_before(character, "0₀1₁2₂3₃4₄5₅6₆7₇8₈9₉+₊-₋"), -2};
}

}  // namespace greenleaf::internal::formats
