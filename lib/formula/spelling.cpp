#include "formula/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

namespace greenleaf::internal::formula {
namespace {

/// Comparing takes the product of the lengths, so longer words get no suggestion.
constexpr std::size_t longest_word = 64;

/// Counts the letters to insert, drop, change or swap with a neighbour, whatever their case. This is the
/// optimal string alignment distance.
std::size_t n_edits(std::string_view a, std::string_view b) {
    const auto same = [&](std::size_t i, std::size_t j) {
        return (a[i - 1] | ('a' - 'A')) == (b[j - 1] | ('a' - 'A'));
    };
    std::vector edits(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            std::size_t& least = edits[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            least = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1, edits[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
            if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) least = std::min(least, edits[i - 2][j - 2] + 1);
        }
    }
    return edits.back().back();
}

}  // namespace

std::string suggest(std::string_view word, const Names& candidates, std::string_view otherwise) {
    std::optional<std::string_view> nearest;
    std::size_t to_beat = word.size() / 3 + 1;
    for (const std::string_view candidate : candidates) {
        if (std::max(word.size(), candidate.size()) > longest_word) continue;
        if (const std::size_t edits = n_edits(word, candidate); edits < to_beat) {
            to_beat = edits;
            nearest = candidate;
        }
    }
    if (nearest) return fmt::format("did you mean \"{}\"?", *nearest);
    if (!otherwise.empty() || candidates.empty()) return std::string(otherwise);
    return fmt::format("use {}{}{}", fmt::join(candidates.begin(), candidates.end() - 1, ", "),
                       candidates.size() > 1 ? " or " : "", candidates.back());
}

}  // namespace greenleaf::internal::formula
