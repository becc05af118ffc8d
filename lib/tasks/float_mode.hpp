#pragma once

#include <cfenv>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

/// Sets the thread's floating-point mode for its lifetime. Workers do not inherit a mode, so each task sets its own.
class FloatMode {
public:
    enum class Kind {
        /// Rounds to nearest, traps nothing and, on x86-64, flushes subnormals, which would otherwise slow the kernels
        /// in every Gaussian's tail.
        engine,
        /// The mode in which a program starts, which keeps subnormals. It is for users' callables, since a thread or an
        /// arena that
        /// they start keeps their mode for good.
        standard,
        /// The mode that the thread had before its outermost `FloatMode`.
        application,
    };

    explicit FloatMode(Kind kind = Kind::engine);
    ~FloatMode();
    FloatMode(const FloatMode&) = delete;
    FloatMode& operator=(const FloatMode&) = delete;
    FloatMode(FloatMode&&) = delete;
    FloatMode& operator=(FloatMode&&) = delete;

#ifdef __x86_64__
    /// The two control words, which take a few cycles to set where a whole `fenv_t` takes hundreds.
    struct State {
        unsigned sse;
        unsigned short x87;  ///< The tables are computed in long double, whose unit has a mode of its own.
    };
#else
    using State = std::fenv_t;
#endif

private:
    State saved_;
};

}  // namespace greenleaf::internal::tasks
