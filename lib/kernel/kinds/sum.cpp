#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm sum_form(const KernelSpec& spec, const SpaceData& space) {
    return sum_of(forms_in(spec, "terms", space));
}

}  // namespace

Kind sum() {
    return {"sum",
            "the sum of some operators",
            {{"terms", "a list of the operators to add", Parameter::Type::operators}},
            sum_form};
}

}  // namespace greenleaf::internal::kernel::kinds
