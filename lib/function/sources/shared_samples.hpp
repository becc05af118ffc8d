#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Lets the sources of one call sample a common factor, such as the potential in `v * psi`, once on each box.
/// Any thread may use it.
class SharedSamples {
public:
    explicit SharedSamples(const Context& context);

    /// `source` with a cache on each of its products' factors. The result must not outlive this object.
    [[nodiscard]] Source share(const Source& source);

private:
    class Cached;

    std::mutex mutex_;  ///< Guards the members below, and the factors' caches.
    std::map<const SampledSource*, std::shared_ptr<const SampledSource>> factors_;
    double room_;  ///< The bytes that may still be cached.
};

}  // namespace greenleaf::internal::function
