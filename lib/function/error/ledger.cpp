#include "function/error/ledger.hpp"

#include <algorithm>
#include <cmath>

#include "invariant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

void Ledger::book(ErrorPart part, double error, double measured) {
    GREENLEAF_ASSERT(error >= 0 && measured >= 0);
    measured = std::min(measured, error);
    const double guessed = std::sqrt(error - measured) * std::sqrt(error + measured);
    double& spent = parts_[static_cast<int>(part)];
    spent = std::hypot(spent, guessed, tuning::verdict::margin_on_measured * measured);
    measured_ = norm_ == Norm::l2 ? std::hypot(measured_, measured) : std::max(measured_, measured);
}

void Ledger::book(const Ledger& other) {
    GREENLEAF_ASSERT(other.norm_ == norm_);
    for (std::size_t n = 0; n < parts_.size(); ++n) parts_[n] = std::hypot(parts_[n], other.parts_[n]);
    measured_ = std::hypot(measured_, other.measured_);
}

void Ledger::book_as(ErrorPart part, const Ledger& other) {
    book(part, other.total());
    measured_ = std::hypot(measured_, other.measured_);
}

void Ledger::carry(const Ledger& other, double factor) {
    for (std::size_t n = 0; n < parts_.size(); ++n) parts_[n] += std::abs(factor) * other.parts_[n];
}

ErrorPart Ledger::largest() const {
    return static_cast<ErrorPart>(std::ranges::max_element(parts_) - parts_.begin());
}

double Ledger::before_pruning() const {
    double sum = 0;
    for (std::size_t n = 0; n < parts_.size(); ++n) {
        if (static_cast<ErrorPart>(n) != ErrorPart::pruning) sum = std::hypot(sum, parts_[n]);
    }
    return sum;
}

double Ledger::total() const {
    const double pruned = (*this)[ErrorPart::pruning];
    return norm_ == Norm::l2 ? std::hypot(before_pruning(), pruned) : before_pruning() + pruned;
}

double Ledger::left_of(double allowed) const {
    const double spent = total();
    if (!(spent < allowed)) return 0;
    const double left = norm_ == Norm::l2 ? std::sqrt(allowed - spent) * std::sqrt(allowed + spent) : allowed - spent;
    return left / tuning::verdict::margin_on_measured;
}

}  // namespace greenleaf::internal::function
