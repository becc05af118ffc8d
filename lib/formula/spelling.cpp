#include "formula/spelling.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace greenleaf::internal::formula {
namespace {

/// Comparing takes the product of the lengths, so longer words get no suggestion.
constexpr std::size_t longest_word = 64;

bool same_letter(char a, char b) {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
    return lower(a) == lower(b);
}

/// The letters to insert, drop, change or swap with a neighbour, whatever their case.
std::size_t n_edits(std::string_view a, std::string_view b) {
    std::vector<std::size_t> before(b.size() + 1);
    std::vector<std::size_t> last(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        before.swap(last);
        last.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1)});
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
                row[j] = std::min(row[j], before[j - 2] + 1);
            }
        }
    }
    return row.back();
}

}  // namespace

std::optional<std::string_view> nearest_spelling(std::string_view word, std::span<const std::string_view> candidates) {
    std::optional<std::string_view> nearest;
    std::size_t to_beat = word.size() / 3 + 1;
    for (const std::string_view candidate : candidates) {
        if (std::max(word.size(), candidate.size()) > longest_word) continue;
        if (const std::size_t edits = n_edits(word, candidate); edits < to_beat) {
            to_beat = edits;
            nearest = candidate;
        }
    }
    return nearest;
}

}  // namespace greenleaf::internal::formula
