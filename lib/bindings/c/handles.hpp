#pragma once

#include <array>
#include <cstdint>
#include <mutex>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "facade/complex_functions.hpp"
#include "facade/deferred_field.hpp"
#include "facade/grid_plan.hpp"
#include "facade/molecules.hpp"
#include "facade/sets.hpp"
#include "greenleaf/errors.hpp"
#include "greenleaf/greenleaf.h"
#include "spec/json.hpp"

// The C types are never defined: every pointer to one is a `Held`, which knows its kind. The C functions are defined
// outside any namespace, or a shared library would not export them.

namespace greenleaf::internal::c {

using namespace job;

struct HeldSource {
    RecipePtr recipe;
    SpacePtr only_for{};  ///< Null if the source was made without a space.
};

struct Held {
    using Value = std::variant<SpacePtr, HeldSource, DeferredField, OperatorPtr, facade::GridPlan, Json, MoleculeData,
                               std::shared_ptr<Accelerator>, ComplexField>;
    static constexpr std::uint64_t valid = 0x6661656c6e657267;

    explicit Held(Value given) : value(std::move(given)) {}

    std::uint64_t mark = valid;
    Value value;

    /// A function's warnings, a report's JSON or a molecule's description, made when it is first asked for.
    mutable std::string text;
    mutable std::once_flag has_text;
};

// Both lists are in the order of `Held::Value`.
inline constexpr std::array kind_names{"space",  "source",   "function",    "operator",        "grid_plan",
                                       "report", "molecule", "accelerator", "complex_function"};
template <class Opaque>
inline constexpr std::size_t kind_of =
    std::variant<greenleaf_space*, greenleaf_source*, greenleaf_function*, greenleaf_operator*, greenleaf_grid_plan*,
                 greenleaf_report*, greenleaf_molecule*, greenleaf_accelerator*, greenleaf_complex_function*>(
        static_cast<Opaque*>(nullptr))
        .index();

// `name` is that of the argument, for the `InputError` that a null or a wrong pointer gets.

const Held& any_held(const void* handle, std::string_view name);
const Held& held_of_kind(const void* handle, std::size_t kind, std::string_view name);

template <class Opaque>
const auto& held(const Opaque* handle, std::string_view name = kind_names[kind_of<Opaque>]) {
    const auto& value = std::get<kind_of<Opaque>>(held_of_kind(handle, kind_of<Opaque>, name).value);
    if constexpr (std::is_same_v<Opaque, greenleaf_function>) {
        return value.get();
    } else {
        return value;
    }
}

/// Also throws if the source was made for another space.
const RecipePtr& recipe_for(const SpaceData& space, const greenleaf_source* source, std::string_view name = "source");

template <class Pointee>
Pointee* required(Pointee* pointer, std::string_view name) {
    if (pointer == nullptr) throw InputError(std::string(name) + " is NULL; give a valid pointer");
    return pointer;
}

/// Writes an output that the caller may decline with a null pointer.
template <class Value>
void write_if_wanted(Value* place, const std::type_identity_t<Value>& value) {
    if (place != nullptr) *place = value;
}

template <class Opaque, class Value>
Opaque* new_handle(Value value) {
    return reinterpret_cast<Opaque*>(new Held(Held::Value(std::in_place_index<kind_of<Opaque>>, std::move(value))));
}

/// The status for the exception that is being handled. It keeps the message for `greenleaf_last_error`.
greenleaf_status status_of_failure() noexcept;

/// Runs the body of a C function, in the library's floating-point mode, since Fortran programs often trap.
template <class Body>
greenleaf_status status_of(const Body& body) noexcept {
    const FloatMode mode;
    try {
        body();
        return GREENLEAF_OK;
    } catch (...) {
        return status_of_failure();
    }
}

/// The body of a C function that gives one number.
template <class Number, class Compute>
greenleaf_status give_number(Number* place, std::string_view name, const Compute& compute) noexcept {
    return status_of([&] { *required(place, name) = compute(); });
}

/// The body of a C function that gives the text which `make` makes from what a handle holds.
template <class Opaque, class Make>
greenleaf_status give_text(const Opaque* handle, const char** place, const Make& make) noexcept {
    return status_of([&] {
        const Held& owner = held_of_kind(handle, kind_of<Opaque>, kind_names[kind_of<Opaque>]);
        std::call_once(owner.has_text, [&] { owner.text = make(std::get<kind_of<Opaque>>(owner.value)); });
        *required(place, "the place for the text") = owner.text.c_str();
    });
}

/// The body of a C function that gives one handle, which is NULL after a failure.
template <class Opaque, class Make>
greenleaf_status give_handle(Opaque** place, const Make& make) noexcept {
    return status_of([&] {
        *required(place, std::string("the place for the ") + kind_names[kind_of<Opaque>]) = nullptr;
        *place = new_handle<Opaque>(make());
    });
}

}  // namespace greenleaf::internal::c
