#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind sum() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        return sum_of(forms_in(spec, "terms", space));
    };
    return {"sum",
            "the sum of some operators",
            {{"terms", "a list of the operators to add", Parameter::Type::operators}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
