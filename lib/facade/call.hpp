#pragma once

#include "function/space.hpp"
#include "tasks/context.hpp"
#include "tasks/float_mode.hpp"

// The facade is the one way into the engine, with the dimension as a number. It checks every argument and passes every
// warning on, so that an interface adds only names, types and text. Call it as `facade::name`, since the engine has
// unchecked functions of the same names.

namespace greenleaf::internal::facade {

/// One call of the library: its threads, stop token, trace and memory limit, and a float mode that does not depend on
/// the caller's. It lives on the calling thread's stack.
///
/// An `Execution` converts to a call that ends with the statement. Steps that are given one `Call` share it.
class Call {
public:
    /// Throws `Cancelled` if a stop has already been requested.
    Call(const Execution& execution);

    /// The context for work that is done before the space is known.
    [[nodiscard]] Context& context() const { return context_; }

    /// The context, which from now on has the memory limit of `space`.
    [[nodiscard]] Context& context_for(const SpaceData& space) const;

    /// `space` itself, or one like it with this call's own tolerances.
    [[nodiscard]] SpacePtr wanted_in(const SpacePtr& space) const;

    [[nodiscard]] double seconds() const { return seconds_since(start_); }

private:
    FloatMode mode_;
    Clock::time_point start_ = Clock::now();
    mutable Context context_;  ///< It is mutable so that a temporary call can be used.
    MemoryScope scope_;
};

}  // namespace greenleaf::internal::facade
