#include "operator/plan/term_pairs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace greenleaf::internal::operators {
namespace {

/// The first axis carries the terms' parts of `gain`, and their signs.
std::shared_ptr<const ShiftMatrices> paired_along(std::span<const TermMatrices> terms, int axis, int order,
                                                  double gain) {
    ShiftMatrices paired{.whole = 1, .odd = terms.front().axes[axis]->odd};
    const std::size_t row = 2 * static_cast<std::size_t>(order);
    std::vector<std::array<float, 2>> pairs;
    for (std::size_t half = 0; half < terms.size(); ++half) {
        const TermMatrices& term = terms[half];
        if (!(term.gain > 0)) continue;
        const ShiftMatrices& own = *term.axes[axis];
        const double factor = (axis == 0 ? std::copysign(term.gain / gain, term.weight) : 1) / own.whole;
        paired.norms.resize(std::max(paired.norms.size(), own.norms.size()));
        for (std::size_t shift = 0; shift < own.norms.size(); ++shift) {
            const double norm = std::abs(factor) * own.norms[shift];
            paired.norms[shift] = axis == 0 ? paired.norms[shift] + norm : std::max(paired.norms[shift], norm);
        }
        pairs.resize((paired.norms.size() + 1) / 2 * order * row);
        const std::size_t own_row = 2 * static_cast<std::size_t>(term.order);
        for (std::size_t j = 0; j < own.entries.size() / own_row; ++j) {
            auto* to = &pairs[(j / term.order * order + j % term.order) * row];
            for (std::size_t i = 0; i < own_row; ++i)
                to[i][half] = static_cast<float>(factor * own.entries[j * own_row + i]);
        }
    }
    paired.entries.resize(pairs.size());
    std::ranges::transform(pairs, paired.entries.begin(), [](const auto& pair) { return std::bit_cast<double>(pair); });
    return std::make_shared<const ShiftMatrices>(std::move(paired));
}

}  // namespace

const TermMatrices& TermPair::together() const {
    return together_.get([&] {
        const TermMatrices& highest = *std::ranges::max_element(terms_, {}, &TermMatrices::order);
        TermMatrices paired{gain(), highest.order,     {},
                            gain(), Precision::paired, std::vector<double>(highest.damping.size())};
        for (int axis = 0; axis < 3 && highest.axes[axis]; ++axis) {
            const auto repeats_y = [](const TermMatrices& term) { return term.axes[2] == term.axes[1]; };
            paired.axes[axis] = axis == 2 && std::ranges::all_of(terms_, repeats_y)
                                    ? paired.axes[1]
                                    : paired_along(terms_, axis, paired.order, paired.gain);
        }
        for (const TermMatrices& term : terms_) {
            for (std::size_t degree = 0; std::cmp_less(degree, term.order) && degree < paired.damping.size(); ++degree)
                paired.damping[degree] += term.gain / paired.gain * (term.damping.empty() ? 1 : term.damping[degree]);
        }
        return paired;
    });
}

double TermPair::gain() const {
    return terms_.front().gain + (terms_.size() > 1 ? terms_.back().gain : 0);
}

bool TermPair::can_join(const TermMatrices& first, const TermMatrices& second) {
    return std::ranges::equal(first.axes, second.axes,
                              [](const auto& one, const auto& other) { return !one || one->odd == other->odd; });
}

}  // namespace greenleaf::internal::operators
