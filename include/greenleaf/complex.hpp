#pragma once

// Complex functions. The calls of calculus.hpp, sets.hpp and files.hpp take them under the same names.

#include <algorithm>
#include <array>
#include <complex>
#include <concepts>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "greenleaf/files.hpp"
#include "greenleaf/function.hpp"
#include "greenleaf/source.hpp"

namespace greenleaf {

using Complex = std::complex<double>;
using ComplexMatrix = std::vector<std::vector<Complex>>;

namespace internal {

/// The compiled halves of the templates below.
template <int D>
struct GREENLEAF_API ComplexCalls {
    using Value = ComplexFunction<D>;
    using Set = std::vector<Value>;
    using Change = std::function<void(std::span<const Complex>, std::span<Complex>)>;

    static Value project(const Space<D>& space, const Source<D>& source, const Execution& execution);
    static Value sum(const std::vector<Complex>& factors, const Set& functions, const Execution& execution);
    static Value multiply(const Value& first, const Value& second, const Execution& execution);
    static Value multiply(const Function<D>& first, const Value& second);
    static Value map(const Value& function, const Change& change, const Execution& execution);
    static Value conj(const Value& function, const Execution& execution);
    static Function<D> squared_modulus(const Value& function, const Execution& execution);
    static Value truncate(const Value& function, double tolerance, const Execution& execution);
    static Value limit_depth(const Value& function, int max_depth, const Execution& execution);
    static Value derivative(const Value& function, int axis, const Execution& execution);
    static Complex integral(const Value& function);
    static double norm(const Value& function, Norm kind);
    static ComplexMatrix matrix(const Set& left, const Source<D>* between, const Set& right,
                                const Execution& execution);
    static ComplexMatrix kinetic_matrix(const Set& functions, const Execution& execution);
    static Set combine(const Set& functions, const ComplexMatrix& factors, const Execution& execution);
    static Set orthonormalize(const Set& functions, const Execution& execution);
    static void save(const Value& function, const std::filesystem::path& file, const SaveOptions<D>& options,
                     const Execution& execution);
    static Value load(const std::filesystem::path& file, const Execution& execution);
};

template <class F>
concept AnyComplex = std::same_as<F, ComplexFunction<F::dimension>>;

template <class F>
using CallsOn = ComplexCalls<F::dimension>;

}  // namespace internal

/// A function with complex values, whose two parts meet the tolerance of their joint size. It is a value, as a
/// `Function` is.
template <int D>
class GREENLEAF_API ComplexFunction {
public:
    static constexpr int dimension = D;

    ComplexFunction(const Function<D>& real, const std::optional<Function<D>>& imaginary = {});

    /// Under Bloch's phases no real function can stand for a part, and these throw `InputError`.
    [[nodiscard]] Function<D> real() const;
    [[nodiscard]] Function<D> imag() const;

    Complex operator()(const Point<D>& point) const;
    std::vector<Complex> operator()(std::span<const Point<D>> points, const Execution& execution = {}) const;

    [[nodiscard]] Space<D> space() const { return parts_[0].space(); }
    /// Each part has its own leaves, and these are both parts'.
    [[nodiscard]] std::size_t n_leaves() const { return parts_[0].n_leaves() + parts_[1].n_leaves(); }
    [[nodiscard]] int depth() const { return std::max(parts_[0].depth(), parts_[1].depth()); }
    [[nodiscard]] std::optional<double> error_estimate() const { return parts_[0].error_estimate(); }
    [[nodiscard]] std::optional<double> error_at(const Point<D>& point) const;
    [[nodiscard]] std::vector<std::string> warnings() const { return parts_[0].warnings(); }

    friend ComplexFunction operator+(const ComplexFunction& first, const ComplexFunction& second) {
        return Calls::sum({1.0, 1.0}, {first, second}, {});
    }
    friend ComplexFunction operator-(const ComplexFunction& first, const ComplexFunction& second) {
        return Calls::sum({1.0, -1.0}, {first, second}, {});
    }
    friend ComplexFunction operator-(const ComplexFunction& function) { return -1.0 * function; }
    friend ComplexFunction operator*(const ComplexFunction& first, const ComplexFunction& second) {
        return Calls::multiply(first, second, {});
    }
    friend ComplexFunction operator*(const Function<D>& first, const ComplexFunction& second) {
        return Calls::multiply(first, second);
    }
    friend ComplexFunction operator*(const ComplexFunction& first, const Function<D>& second) { return second * first; }
    friend ComplexFunction operator*(Complex factor, const ComplexFunction& function) {
        return Calls::sum({factor}, {function}, {});
    }
    friend ComplexFunction operator*(const ComplexFunction& function, Complex factor) { return factor * function; }
    friend ComplexFunction operator/(const ComplexFunction& function, Complex divisor) {
        return 1.0 / divisor * function;
    }
    friend Source<D> operator*(const Source<D>& factor, const ComplexFunction& function) {
        return factor.times(function);
    }

private:
    friend internal::Access;
    using Calls = internal::ComplexCalls<D>;
    explicit ComplexFunction(const std::array<Function<D>, 2>& parts) : parts_(parts) {}

    std::array<Function<D>, 2> parts_;
};

template <int D>
ComplexFunction<D> operator*(Complex factor, const Function<D>& function) {
    return factor * ComplexFunction<D>(function);
}

template <int D>
ComplexFunction<D> project_complex(const Space<D>& space, const std::type_identity_t<Source<D>>& source,
                                   const Execution& execution = {}) {
    return internal::ComplexCalls<D>::project(space, source, execution);
}

/// A real function in the file is taken as a complex one.
template <int D>
ComplexFunction<D> load_complex(const std::filesystem::path& file, const Execution& execution = {}) {
    return internal::ComplexCalls<D>::load(file, execution);
}

template <internal::AnyComplex F>
void save(const F& function, const std::filesystem::path& file, const SaveOptions<F::dimension>& options = {},
          const Execution& execution = {}) {
    internal::CallsOn<F>::save(function, file, options, execution);
}

template <internal::AnyComplex F>
F conj(const F& function, const Execution& execution = {}) {
    return internal::CallsOn<F>::conj(function, execution);
}

/// The real function |f|², which is a state's density. Bloch's phases cancel in it.
template <internal::AnyComplex F>
Function<F::dimension> squared_modulus(const F& function, const Execution& execution = {}) {
    return internal::CallsOn<F>::squared_modulus(function, execution);
}

template <internal::AnyComplex F>
F linear_combination(const std::vector<Complex>& factors, const std::vector<F>& functions,
                     const Execution& execution = {}) {
    return internal::CallsOn<F>::sum(factors, functions, execution);
}

template <internal::AnyComplex F>
F multiply(const F& first, const F& second, const Execution& execution = {}) {
    return internal::CallsOn<F>::multiply(first, second, execution);
}

template <internal::AnyComplex F, class Change>
F map(const F& function, Change change, const Execution& execution = {}) {
    const auto change_all = [&change](std::span<const Complex> values, std::span<Complex> results) {
        for (std::size_t n = 0; n < values.size(); ++n) results[n] = change(values[n]);
    };
    return internal::CallsOn<F>::map(function, change_all, execution);
}

template <internal::AnyComplex F>
F truncate(const F& function, double tolerance, const Execution& execution = {}) {
    return internal::CallsOn<F>::truncate(function, tolerance, execution);
}

template <internal::AnyComplex F>
F limit_depth(const F& function, int max_depth, const Execution& execution = {}) {
    return internal::CallsOn<F>::limit_depth(function, max_depth, execution);
}

template <internal::AnyComplex F>
F derivative(const F& function, int axis, const Execution& execution = {}) {
    return internal::CallsOn<F>::derivative(function, axis, execution);
}

template <internal::AnyComplex F>
Complex integral(const F& function) {
    return internal::CallsOn<F>::integral(function);
}

/// The `max` norm is the larger of the parts'.
template <internal::AnyComplex F>
double norm(const F& function, Norm kind = Norm::l2) {
    return internal::CallsOn<F>::norm(function, kind);
}

// In these, the first function or set is conjugated.

template <internal::AnyComplex F>
Complex dot(const F& first, const F& second) {
    return internal::CallsOn<F>::matrix({first}, nullptr, {second}, {})[0][0];
}

template <internal::AnyComplex F>
ComplexMatrix inner_products(const std::vector<F>& left, const std::vector<F>& right, const Execution& execution = {}) {
    return internal::CallsOn<F>::matrix(left, nullptr, right, execution);
}

template <internal::AnyComplex F>
ComplexMatrix inner_products(const std::vector<F>& left, const Source<F::dimension>& between,
                             const std::vector<F>& right, const Execution& execution = {}) {
    return internal::CallsOn<F>::matrix(left, &between, right, execution);
}

template <internal::AnyComplex F>
ComplexMatrix kinetic_matrix(const std::vector<F>& functions, const Execution& execution = {}) {
    return internal::CallsOn<F>::kinetic_matrix(functions, execution);
}

template <internal::AnyComplex F>
std::vector<F> combine(const std::vector<F>& functions, const ComplexMatrix& factors, const Execution& execution = {}) {
    return internal::CallsOn<F>::combine(functions, factors, execution);
}

template <internal::AnyComplex F>
std::vector<F> orthonormalize(const std::vector<F>& functions, const Execution& execution = {}) {
    return internal::CallsOn<F>::orthonormalize(functions, execution);
}

}  // namespace greenleaf
