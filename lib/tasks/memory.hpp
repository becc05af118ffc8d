#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "tasks/system_memory.hpp"

namespace greenleaf::internal::tasks {

/// The bytes that one call holds, and its limit. Any thread may use it.
///
/// The system's limits are first read when the call holds 16 MB, so that small calls do not pay for it, and again as
/// it nears them, so that what other calls and the application take meanwhile counts too.
class MemoryAccount {
public:
    /// Blocks outlive their call, so an account lives on until its owner and the last charge are gone.
    struct Close {
        void operator()(MemoryAccount* account) const { account->refund(owners_byte); }
    };
    using Owner = std::unique_ptr<MemoryAccount, Close>;

    /// `system_root` is passed to `tightest_system_limit`.
    static Owner open(double max_memory_gb, std::string system_root = {});

    void set_max_memory_gb(double max_memory_gb);

    [[nodiscard]] double held() const { return static_cast<double>(held_.load() - owners_byte); }
    [[nodiscard]] double limit() const { return limit_; }

    /// Reads the system's limits now, for a call that must know them before it has grown.
    void read_limits();

    /// Which limit applies and what to do about it, as the end of a message.
    [[nodiscard]] std::string describe_limit() const;

private:
    friend class MemoryCharge;
    static constexpr std::size_t owners_byte = 1;

    explicit MemoryAccount(std::string system_root) : system_root_(std::move(system_root)) {}

    void charge(std::size_t bytes);
    void refund(std::size_t bytes) noexcept;
    void update_limit(double held);
    [[nodiscard]] bool review(double before, double after);

    std::atomic<std::size_t> held_ = owners_byte;
    std::atomic<double> limit_ = 0;
    std::atomic<double> next_review_ = 0;  ///< Never above `limit_`.

    mutable std::mutex mutex_;  ///< Guards the members below, and changes to the two above.
    std::string system_root_;
    double max_bytes_ = 0;
    SystemLimit system_;
};

/// For its lifetime, this thread's charges go to `account`. Scopes nest, as calls do inside callables.
class MemoryScope {
public:
    explicit MemoryScope(MemoryAccount& account);
    ~MemoryScope();
    MemoryScope(const MemoryScope&) = delete;
    MemoryScope& operator=(const MemoryScope&) = delete;
    MemoryScope(MemoryScope&&) = delete;
    MemoryScope& operator=(MemoryScope&&) = delete;

    /// Whether this thread is working for a call.
    static bool is_open();

private:
    MemoryAccount* outer_;
};

/// Bytes that count against a call for as long as this object lives. It may be destroyed on any thread, also after the
/// call.
class MemoryCharge {
public:
    MemoryCharge() = default;
    explicit MemoryCharge(std::size_t bytes) { add(bytes); }
    ~MemoryCharge() {
        if (account_ != nullptr) account_->refund(bytes_);
    }
    MemoryCharge(const MemoryCharge&) = delete;
    MemoryCharge& operator=(const MemoryCharge&) = delete;
    MemoryCharge(MemoryCharge&& other) noexcept { swap(other); }
    MemoryCharge& operator=(MemoryCharge&& other) noexcept {
        MemoryCharge(std::move(other)).swap(*this);
        return *this;
    }

    /// Charges the account of its earlier bytes, or else that of the thread's scope; outside a scope, none.
    /// Throws `ToleranceError`, and adds nothing, if that would pass the limit.
    void add(std::size_t bytes);

private:
    void swap(MemoryCharge& other) noexcept {
        std::swap(account_, other.account_);
        std::swap(bytes_, other.bytes_);
    }

    MemoryAccount* account_ = nullptr;  ///< Null while `bytes_` is 0.
    std::size_t bytes_ = 0;
};

}  // namespace greenleaf::internal::tasks
