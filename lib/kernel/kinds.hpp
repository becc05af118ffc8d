#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kernel/kernel_spec.hpp"
#include "kernel/operator_form.hpp"

namespace greenleaf::internal::kernel {

/// The numbers that a parameter may have in any space. A kind checks whatever also depends on the space.
struct Range {
    double lower = -HUGE_VAL;
    double upper = HUGE_VAL;
    bool excludes_lower = false;
    bool excludes_upper = false;
};

struct Parameter {
    enum class Type { number, numbers, profile, operators, complex };

    std::string_view name;
    std::string_view description;
    Type type = Type::number;
    std::optional<double> by_default{};  ///< A parameter without a default is required.
    Range range{};
};

/// A kind of operator. Each file of kernel/kinds defines one, as the function `kinds::<the file's name>`. The job's
/// reader, the schema, the help and the bindings all take their operators from these.
struct Kind {
    std::string_view name;
    std::string_view description;
    std::vector<Parameter> parameters{};  ///< Every kind also takes `scale`.

    /// The operator without its `scale`, for arguments that are within their ranges. Throws `InputError`, with a
    /// message that begins with the parameter's or the kind's name.
    OperatorForm (*form)(const KernelSpec& spec, const SpaceData& space) = nullptr;
};

/// In alphabetical order.
const std::vector<Kind>& all_kinds();

/// Throws `InputError` for a bad parameter or a combination without meaning, and `ToleranceError` for a radial kernel
/// that cannot be fitted.
OperatorForm form_of(KernelSpec spec, const SpaceData& space);

/// The forms of the operators in the parameter `name` of `spec`, of which there must be at least one.
std::vector<OperatorForm> forms_in(const KernelSpec& spec, const std::string& name, const SpaceData& space);

}  // namespace greenleaf::internal::kernel
