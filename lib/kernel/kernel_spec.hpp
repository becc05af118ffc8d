#pragma once

#include <functional>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "basis/complex.hpp"
#include "layers.hpp"

namespace greenleaf::internal::kernel {

/// A radial kernel's value at a distance. It is called only while an operator is set up.
using Profile = std::function<double(double)>;

/// An operator as the user describes it, in the user's units and apart from any space.
struct KernelSpec {
    /// The alternatives are in the order of `Parameter::Type`.
    using Argument = std::variant<double, std::vector<double>, Profile, std::vector<KernelSpec>, Complex>;

    std::string kind = "poisson";
    std::map<std::string, Argument> arguments{};
    double scale = 1;
    bool is_factor = false;  ///< It is part of a product, so its kernel is needed beyond the box too.

    /// `form_of` has checked the arguments and filled in their defaults before a kind reads them.
    template <class T = double>
    [[nodiscard]] const T& get(const std::string& name) const {
        return std::get<T>(arguments.at(name));
    }
};

}  // namespace greenleaf::internal::kernel
