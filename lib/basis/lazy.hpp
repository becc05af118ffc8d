#pragma once

#include <atomic>
#include <memory>

#include "layers.hpp"

namespace greenleaf::internal::basis {

/// A value made on first use. Threads that race both make it and one wins, so none ever waits for another.
template <class Value>
class Lazy {
public:
    Lazy() = default;
    ~Lazy() { reset(); }
    Lazy(const Lazy&) = delete;
    Lazy& operator=(const Lazy&) = delete;
    Lazy(Lazy&&) = delete;
    Lazy& operator=(Lazy&&) = delete;

    /// `make` must give the same value on every call.
    template <class Make>
    const Value& get(const Make& make) const {
        const Value* known = value_.load(std::memory_order_acquire);
        if (known != nullptr) return *known;
        std::unique_ptr<const Value> made(new Value(make()));
        if (!value_.compare_exchange_strong(known, made.get(), std::memory_order_acq_rel)) return *known;
        return *made.release();
    }

    /// Not while another thread uses the value.
    void reset() { delete value_.exchange(nullptr); }

private:
    mutable std::atomic<const Value*> value_ = nullptr;
};

}  // namespace greenleaf::internal::basis
