#include "bindings/c/handles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "bindings/c/status.hpp"

namespace greenleaf::internal::c {
namespace {

/// In the order of `Held::value`.
constexpr std::array kind_names{"space",     "source", "function", "operator",
                                "grid_plan", "report", "molecule", "accelerator"};

template <class Value>
const Value& held_as(const void* handle, std::string_view name) {
    const auto& value = any_held(handle, name).value;
    if (const Value* wanted = std::get_if<Value>(&value)) return *wanted;
    throw InputError(fmt::format("{} is a greenleaf_{}; give a greenleaf_{}", name, kind_names.at(value.index()),
                                 kind_names.at(Held{.value = Value{}}.value.index())));
}

}  // namespace

const Held& any_held(const void* handle, std::string_view name) {
    if (handle == nullptr) throw InputError(fmt::format("{} is NULL; give a handle that a call has made", name));
    const auto& found = *static_cast<const Held*>(handle);
    if (found.mark != Held::valid)
        throw InputError(fmt::format("{} is no handle; give one that a call has made", name));
    return found;
}

const SpacePtr& held(const greenleaf_space* handle, std::string_view name) {
    return held_as<SpacePtr>(handle, name);
}

const Field& held(const greenleaf_function* handle, std::string_view name) {
    return held_as<HeldFunction>(handle, name).field;
}

const OperatorPtr& held_pointer(const greenleaf_operator* handle) {
    return held_as<OperatorPtr>(handle, "op");
}

const Convolution& held(const greenleaf_operator* handle) {
    return *held_pointer(handle);
}

const MoleculeData& held(const greenleaf_molecule* handle) {
    return held_as<MoleculeData>(handle, "molecule");
}

Accelerator& held(greenleaf_accelerator* handle) {
    return *held_as<HeldAccelerator>(handle, "accelerator").state;
}

const HeldSource& held(const greenleaf_source* handle) {
    return held_as<HeldSource>(handle, "source");
}

const facade::GridPlan& held(const greenleaf_grid_plan* handle) {
    return held_as<facade::GridPlan>(handle, "plan");
}

const HeldReport& held(const greenleaf_report* handle) {
    return held_as<HeldReport>(handle, "report");
}

const std::string& held_warnings(const greenleaf_function* handle) {
    return held_as<HeldFunction>(handle, "function").warnings;
}

const RecipePtr& held(const greenleaf_source* handle, const SpaceData& space) {
    const auto& [recipe, only_for] = held(handle);
    try {
        if (only_for) require_same_space(*only_for, space);
    } catch (const InputError& error) {
        const std::string_view message = error.what();
        throw InputError(fmt::format("source: {}; make the source for the space that it is used in",
                                     message.substr(0, message.find(';'))));
    }
    return recipe;
}

HeldFunction with_warnings_text(Field field) {
    std::string text = fmt::format("{}", fmt::join(field.warnings, "\n"));
    return {std::move(field), std::move(text)};
}

}  // namespace greenleaf::internal::c

greenleaf_status greenleaf_destroy(void* handle) {
    using namespace greenleaf::internal::c;
    return status_of([&] {
        if (handle != nullptr) delete &any_held(handle, "handle");
    });
}
