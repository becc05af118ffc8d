#pragma once

#include <complex>
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "greenleaf/space.hpp"

namespace greenleaf {

namespace internal::kernel {
struct KernelSpec;
}

/// Which operator, apart from any space. The ranges of its parameters are checked when an `Operator` is built.
class GREENLEAF_API Kernel {
public:
    struct Argument;

    /// By the names of a job's `operator`, as in `Kernel("helmholtz", {{"mu", 2}})`. kernels.hpp has each as a
    /// function.
    Kernel(std::string_view kind, const std::map<std::string, Argument>& arguments);
    explicit Kernel(std::string_view kind);

    /// From the JSON of a job's `operator`, such as {"kind": "helmholtz", "mu": 2}.
    static Kernel from_json(std::string_view spec);

private:
    friend internal::Access;
    explicit Kernel(const internal::Handle<internal::kernel::KernelSpec>& data) : data_(data) {}
    internal::Handle<internal::kernel::KernelSpec> data_;
};

/// The value of a parameter: a real or complex number, a list of numbers, a function of the distance, or a list of
/// kernels.
struct GREENLEAF_API Kernel::Argument {
    Argument(double number) : value(number) {}
    Argument(std::complex<double> number) : value(number) {}
    Argument(std::vector<double> numbers) : value(std::move(numbers)) {}
    Argument(std::initializer_list<double> numbers) : value(std::vector(numbers)) {}
    Argument(std::vector<Kernel> kernels) : value(std::move(kernels)) {}
    Argument(std::initializer_list<Kernel> kernels) : value(std::vector(kernels)) {}

    template <class Callable>
        requires std::is_invocable_r_v<double, Callable&, double>
    Argument(Callable profile) : value(std::function<double(double)>(std::move(profile))) {}

    /// A formula in `r`. `defines` names further formulas that `text` may use.
    static Argument formula(std::string_view text, const std::map<std::string, std::string>& defines = {});

    std::variant<double, std::vector<double>, std::function<double(double)>, std::vector<Kernel>, std::complex<double>>
        value;
};

GREENLEAF_API Kernel operator*(double scale, const Kernel& kernel);

inline Kernel operator*(const Kernel& kernel, double scale) {
    return scale * kernel;
}

inline Kernel operator-(const Kernel& kernel) {
    return -1.0 * kernel;
}

inline Kernel operator+(const Kernel& first, const Kernel& second) {
    return Kernel("sum", {{"terms", {first, second}}});
}

inline Kernel operator-(const Kernel& first, const Kernel& second) {
    return first + -second;
}

/// The operator that applies `second`, and then `first`.
inline Kernel operator*(const Kernel& first, const Kernel& second) {
    return Kernel("product", {{"factors", {first, second}}});
}

}  // namespace greenleaf
