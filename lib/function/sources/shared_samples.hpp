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

    /// The same source, whose products' factors remember their values. It must not outlive this.
    [[nodiscard]] Source share(const Source& source);

private:
    class Remembered;

    std::mutex mutex_;  ///< Guards the members below, and what the factors remember.
    std::map<const SampledSource*, std::shared_ptr<const SampledSource>> factors_;
    double room_;  ///< In bytes.
};

}  // namespace greenleaf::internal::function
