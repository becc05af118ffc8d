#include "bindings/c/handles.hpp"

#include <fmt/format.h>

#include <new>

namespace greenleaf::internal::c {
namespace {

constexpr const char* out_of_memory = "out of memory; loosen the tolerance, or set max_memory_gb";

thread_local std::string kept_message;
thread_local const char* last_error = "";

greenleaf_status failed(greenleaf_status status, const char* message) noexcept {
    try {
        kept_message = message;
        last_error = kept_message.c_str();
    } catch (const std::bad_alloc&) {
        last_error = out_of_memory;
    }
    return status;
}

}  // namespace

greenleaf_status status_of_failure() noexcept {
    try {
        throw;
    } catch (const InputError& error) {
        return failed(GREENLEAF_INPUT_ERROR, error.what());
    } catch (const ToleranceError& error) {
        return failed(GREENLEAF_TOLERANCE_ERROR, error.what());
    } catch (const Cancelled& error) {
        return failed(GREENLEAF_CANCELLED, error.what());
    } catch (const std::bad_alloc&) {
        return failed(GREENLEAF_TOLERANCE_ERROR, out_of_memory);
    } catch (const std::exception& error) {
        return failed(GREENLEAF_SYSTEM_ERROR, error.what());
    } catch (...) {
        return failed(GREENLEAF_SYSTEM_ERROR, "a callback threw an exception; let it return other than 0 instead");
    }
}

const Held& any_held(const void* handle, std::string_view name) {
    if (handle == nullptr) throw InputError(fmt::format("{} is NULL; give a handle that a call has made", name));
    const auto& found = *static_cast<const Held*>(handle);
    if (found.mark == Held::valid) return found;
    throw InputError(fmt::format("{} is no handle; give one that a call has made", name));
}

const Held& held_of_kind(const void* handle, std::size_t kind, std::string_view name) {
    const Held& found = any_held(handle, name);
    if (found.value.index() == kind) return found;
    throw InputError(fmt::format("{} is a greenleaf_{}; give a greenleaf_{}", name, kind_names.at(found.value.index()),
                                 kind_names.at(kind)));
}

const RecipePtr& recipe_for(const SpaceData& space, const greenleaf_source* source, std::string_view name) {
    const auto& [recipe, only_for] = held(source, name);
    try {
        if (only_for) require_same_space(*only_for, space);
    } catch (const InputError& error) {
        const std::string_view message = error.what();
        throw InputError(fmt::format("{}: {}; make the source for the space that it is used in", name,
                                     message.substr(0, message.find(';'))));
    }
    return recipe;
}

}  // namespace greenleaf::internal::c

using namespace greenleaf::internal::c;
using greenleaf::internal::operators::ComplexField;

const char* greenleaf_last_error() {
    return last_error;
}

const char* greenleaf_version() {
    return GREENLEAF_VERSION;
}

greenleaf_status greenleaf_destroy(void* handle) {
    return handle == nullptr ? GREENLEAF_OK : status_of([&] { delete &any_held(handle, "handle"); });
}

greenleaf_status greenleaf_dimension(const void* handle, int* dimension) {
    return give_number(dimension, "dimension", [&] {
        const Held::Value& value = any_held(handle, "handle").value;
        if (const auto* source = std::get_if<HeldSource>(&value)) return source->recipe->dimension;
        if (const auto* space = std::get_if<SpacePtr>(&value)) return (*space)->geometry.dimension();
        if (const auto* field = std::get_if<DeferredField>(&value)) return field->get().space->geometry.dimension();
        if (const auto* parts = std::get_if<ComplexField>(&value)) return parts->front().space->geometry.dimension();
        const auto* plan = std::get_if<greenleaf::internal::facade::GridPlan>(&value);
        const auto* op = plan != nullptr ? &plan->convolution : std::get_if<OperatorPtr>(&value);
        if (op != nullptr) return space_of(**op)->geometry.dimension();
        throw greenleaf::InputError("this handle has no dimension; give a space, or what was made in one");
    });
}
