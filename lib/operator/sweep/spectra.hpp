#pragma once

#include <unordered_map>
#include <vector>

#include "basis/lazy.hpp"
#include "function/space.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::operators {

/// Entry k holds each lane's sum of squares of the modes of degree k and above.
using Spectrum = std::vector<Lanes>;

/// The spectra of a tree's families, made on first use from any thread.
class Spectra {
public:
    Spectra(const SpaceData& space, const Family& root);

    [[nodiscard]] const Spectrum& of(const Family& family) const;

private:
    const SpaceData& space_;
    std::unordered_map<const Family*, Lazy<Spectrum>> all_;
};

}  // namespace greenleaf::internal::operators
