#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <vector>

#include "greenleaf/operator.hpp"

// Work on many functions at once, as a self-consistent solver does it. Each call keeps all threads busy. The functions
// of a call must share a space, and a set must not be empty.

namespace greenleaf {

namespace internal::function {
class Accelerator;
}

/// A row for each function of the first set.
using Matrix = std::vector<std::vector<double>>;

/// The same results as one `project` apiece.
template <int D>
GREENLEAF_API std::vector<Function<D>> project_each(const Space<D>& space, const std::vector<Source<D>>& sources,
                                                    const Execution& execution = {});

/// Each operator on its own source.
template <int D>
GREENLEAF_API std::vector<Function<D>> apply_each(const std::vector<Operator<D>>& operators,
                                                  const std::vector<Source<D>>& sources,
                                                  const Execution& execution = {});

/// The integrals of left[i] * right[j], exactly.
template <int D>
GREENLEAF_API Matrix inner_products(const std::vector<Function<D>>& left, const std::vector<Function<D>>& right,
                                    const Execution& execution = {});

/// The integrals of left[i] * between * right[j]. `between` may have poles, as the potential of nuclei does. An entry's
/// error is at most the tolerance times both functions' norms times the mean of |between| where the functions live.
template <int D>
GREENLEAF_API Matrix inner_products(const std::vector<Function<D>>& left,
                                    const std::type_identity_t<Source<D>>& between,
                                    const std::vector<Function<D>>& right, const Execution& execution = {});

/// Half the integrals of the products of the functions' gradients.
template <int D>
GREENLEAF_API Matrix kinetic_matrix(const std::vector<Function<D>>& functions, const Execution& execution = {});

/// The set times the matrix: result j is the sum of functions[i] * factors[i][j], truncated to the tolerance.
template <int D>
GREENLEAF_API std::vector<Function<D>> combine(const std::vector<Function<D>>& functions, const Matrix& factors,
                                               const Execution& execution = {});

/// The orthonormal set that is nearest to `functions`, which is Löwdin's.
template <int D>
GREENLEAF_API std::vector<Function<D>> orthonormalize(const std::vector<Function<D>>& functions,
                                                      const Execution& execution = {});

/// Speeds up an iteration towards a fixed point, by Anderson's method. It remembers steps, so it serves one iteration
/// and one thread at a time.
template <int D>
class GREENLEAF_API Accelerator {
public:
    explicit Accelerator(int n_steps_kept = 6);

    /// Records that a step took `before` to `after`, and returns where to start the next.
    std::vector<Function<D>> next(const std::vector<Function<D>>& before, const std::vector<Function<D>>& after,
                                  const Execution& execution = {});

    /// The same for complex functions, which need complex.hpp.
    template <std::same_as<ComplexFunction<D>> F>
    std::vector<F> next(const std::vector<F>& before, const std::vector<F>& after, const Execution& execution = {}) {
        return next_complex(before, after, execution);
    }

private:
    std::vector<ComplexFunction<D>> next_complex(const std::vector<ComplexFunction<D>>& before,
                                                 const std::vector<ComplexFunction<D>>& after,
                                                 const Execution& execution);

    internal::Handle<internal::function::Accelerator> data_;
};

}  // namespace greenleaf
