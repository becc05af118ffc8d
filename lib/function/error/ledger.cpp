#include "function/error/ledger.hpp"

#include <algorithm>
#include <cmath>

#include "invariant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

void Ledger::book(ErrorPart part, double error, double measured) {
    GREENLEAF_ASSERT(error >= 0 && measured >= 0);
    measured = std::min(measured, error);
    const double extrapolated = std::sqrt(error - measured) * std::sqrt(error + measured);
    double& spent = parts_[std::string(part)];
    spent = std::hypot(spent, extrapolated, tuning::margin * measured);
    measured_ = norm_ == Norm::l2 ? std::hypot(measured_, measured) : std::max(measured_, measured);
}

void Ledger::book(const Ledger& other) {
    GREENLEAF_ASSERT(other.norm_ == norm_);
    for (const auto& [part, error] : other.parts_) parts_[part] = std::hypot(parts_[part], error);
    measured_ = std::hypot(measured_, other.measured_);
}

void Ledger::book_as(ErrorPart part, const Ledger& other) {
    book(part, other.total());
    measured_ = std::hypot(measured_, other.measured_);
}

void Ledger::carry(const Ledger& other, double factor) {
    for (const auto& [part, error] : other.parts_) parts_[part] += std::abs(factor) * error;
}

double Ledger::operator[](ErrorPart part) const {
    const auto found = parts_.find(part);
    return found != parts_.end() ? found->second : 0;
}

ErrorPart Ledger::largest() const {
    if (parts_.empty()) return error_part::source;
    return std::ranges::max_element(parts_, {}, &Parts::value_type::second)->first;
}

double Ledger::before_pruning() const {
    double sum = 0;
    for (const auto& [part, error] : parts_) {
        if (part != error_part::pruning) sum = std::hypot(sum, error);
    }
    return sum;
}

double Ledger::total() const {
    const double pruned = (*this)[error_part::pruning];
    return norm_ == Norm::l2 ? std::hypot(before_pruning(), pruned) : before_pruning() + pruned;
}

double Ledger::left_of(double allowed) const {
    const double spent = total();
    if (!(spent < allowed)) return 0;
    const double left = norm_ == Norm::l2 ? std::sqrt(allowed - spent) * std::sqrt(allowed + spent) : allowed - spent;
    return left / tuning::margin;
}

}  // namespace greenleaf::internal::function
