#pragma once

#include <memory>
#include <utility>

#include "operator/drive/operator_gain.hpp"

namespace greenleaf::internal::operators {

/// An operator at the order at which it works, which may be higher than the user's.
struct Workspace {
    /// `its_form` must outlive it.
    Workspace(const OperatorForm& its_form, SpacePtr its_space)
        : form(its_form), space(std::move(its_space)), gain(form, *space) {}

    const OperatorForm& form;
    SpacePtr space;
    OperatorGain gain;
};

/// A rough application only measures the result, which it leaves unrefined.
enum class Effort { rough, full };

}  // namespace greenleaf::internal::operators
