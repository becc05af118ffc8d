#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "kernel/kernel_spec.hpp"
#include "kernel/operator_form.hpp"

namespace greenleaf::internal::kernel {

struct Parameter {
    enum class Type { number, numbers, profile, operators };

    std::string_view name;
    std::string_view description;
    Type type = Type::number;
    std::optional<double> by_default{};  ///< A parameter without a default is required.
};

/// A kind of operator. Each file of kernel/kinds defines one, as the function `kinds::<the file's name>`. The job's
/// reader, the schema, the help and the bindings all take their operators from these.
struct Kind {
    std::string_view name;
    std::string_view description;
    std::vector<Parameter> parameters{};  ///< Every kind also takes `scale`.

    /// Throws `InputError`, with a message that begins with the parameter's or the kind's name.
    OperatorForm (*form)(const KernelSpec& spec, const SpaceData& space) = nullptr;
};

/// In alphabetical order.
const std::vector<Kind>& all_kinds();

/// Throws `InputError` for a bad parameter or a combination without meaning, and `ToleranceError` for a radial kernel
/// that cannot be fitted.
OperatorForm form_of(KernelSpec spec, const SpaceData& space);

}  // namespace greenleaf::internal::kernel
