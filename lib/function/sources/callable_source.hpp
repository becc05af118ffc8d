#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

/// The user's code, which fills in its values on a grid.
using GridCallable = std::function<void(const Grid&, std::span<double>)>;

/// The user's code, which fills in its values at a list of points and has an overhead for each call.
using BatchCallable = std::function<void(std::span<const Vector>, std::span<double>)>;

std::shared_ptr<const SampledSource> callable_source(GridCallable callable, std::vector<Hint> hints = {});
std::shared_ptr<const SampledSource> batch_source(BatchCallable callable, std::vector<Hint> hints = {});

}  // namespace greenleaf::internal::function
