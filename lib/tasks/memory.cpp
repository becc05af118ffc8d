#include "tasks/memory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "greenleaf/errors.hpp"
#include "invariant.hpp"
#include "tasks/storage.hpp"

namespace greenleaf::internal::tasks {
namespace {

/// The system's limits are first read at this size, which takes a hundred times as long to fill as they take to read.
constexpr double first_review_bytes = 16e6;

/// A call takes at most this fraction of the free memory between readings, so that a few calls can run side by side.
constexpr double share_between_reviews = 0.125;
constexpr double least_bytes_between_reviews = 1e6;

thread_local MemoryAccount* scoped_account = nullptr;

}  // namespace

MemoryAccount::Owner MemoryAccount::open(double max_memory_gb, std::string system_root) {
    Owner account(new MemoryAccount(std::move(system_root)));
    account->set_max_memory_gb(max_memory_gb);
    return account;
}

void MemoryAccount::set_max_memory_gb(double max_memory_gb) {
    GREENLEAF_ASSERT(max_memory_gb > 0);
    const std::scoped_lock lock(mutex_);
    if (max_bytes_ == 1e9 * max_memory_gb) return;
    limit_ = max_bytes_ = 1e9 * max_memory_gb;
    next_review_ = std::min(max_bytes_, first_review_bytes);
}

std::string MemoryAccount::describe_limit() const {
    const std::scoped_lock lock(mutex_);
    if (limit_ == max_bytes_) return fmt::format("raise max_memory_gb (now {:.3g})", 1e-9 * max_bytes_);
    return fmt::format("raise {}, which is {:.3g} GB and holds max_memory_gb down to {:.3g}", system_.name,
                       1e-9 * system_.bytes, 1e-9 * limit_);
}

void MemoryAccount::charge(std::size_t bytes) {
    const std::size_t before = held_.fetch_add(bytes, std::memory_order_relaxed) - owners_byte;
    const auto after = static_cast<double>(before + bytes);
    if (after <= next_review_.load(std::memory_order_relaxed)) return;
    try {
        if (review(static_cast<double>(before), after)) return;
        throw ToleranceError("the memory limit is reached; loosen the tolerance, or " + describe_limit());
    } catch (...) {
        held_ -= bytes;
        throw;
    }
}

void MemoryAccount::refund(std::size_t bytes) noexcept {
    const std::size_t before = held_.fetch_sub(bytes, std::memory_order_acq_rel);
    GREENLEAF_ASSERT(before >= bytes);
    if (before == bytes) delete this;
}

void MemoryAccount::read_limits() {
    const std::scoped_lock lock(mutex_);
    update_limit(held());
    next_review_ = std::min(next_review_.load(), limit_.load());
}

void MemoryAccount::update_limit(double held) {
    system_ = tightest_system_limit(system_root_);
    if (system_.room < held && held + system_.room < max_bytes_) {
        release_freed_memory();  // the system counts that as used
        system_ = tightest_system_limit(system_root_);
    }
    limit_ = std::min(max_bytes_, held + std::max(system_.room, 0.0));
}

/// Whether the call may grow from `before` to `after`.
bool MemoryAccount::review(double before, double after) {
    const std::scoped_lock lock(mutex_);
    if (after <= next_review_) return true;  // another thread has just reviewed
    if (after > first_review_bytes) update_limit(before);
    const double step = std::max(share_between_reviews * system_.room, least_bytes_between_reviews);
    next_review_ = std::min(limit_.load(), after + step);
    return after <= limit_;
}

MemoryScope::MemoryScope(MemoryAccount& account) : outer_(std::exchange(scoped_account, &account)) {}

MemoryScope::~MemoryScope() {
    scoped_account = outer_;
}

bool MemoryScope::is_open() {
    return scoped_account != nullptr;
}

void MemoryCharge::add(std::size_t bytes) {
    MemoryAccount* account = account_ != nullptr ? account_ : scoped_account;
    if (account == nullptr || bytes == 0) return;
    account->charge(bytes);
    account_ = account;
    bytes_ += bytes;
}

}  // namespace greenleaf::internal::tasks
