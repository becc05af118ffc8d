#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "facade/grid_plan.hpp"
#include "facade/molecules.hpp"
#include "facade/sets.hpp"
#include "greenleaf/errors.hpp"
#include "greenleaf/greenleaf.h"

// The C functions are defined outside any namespace, or a shared library would not export them.
//
// The C types are never defined. Every pointer to one is a `Held`, which knows its kind.

namespace greenleaf::internal::c {

using namespace job;

struct HeldSource {
    RecipePtr recipe;
    SpacePtr only_for;  ///< Null for a function, which the facade checks itself, and for a molecule.
};

struct HeldFunction {
    Field field;
    std::string warnings;
};

struct HeldReport {
    std::string json;
};

struct HeldAccelerator {
    std::shared_ptr<Accelerator> state;
};

struct Held {
    static constexpr std::uint64_t valid = 0x6661656c6e657267;
    std::uint64_t mark = valid;
    std::variant<SpacePtr, HeldSource, HeldFunction, OperatorPtr, facade::GridPlan, HeldReport, MoleculeData,
                 HeldAccelerator>
        value;
};

// `name` is that of the argument, for the `InputError` that a null or a wrong pointer gets.

const Held& any_held(const void* handle, std::string_view name);
const SpacePtr& held(const greenleaf_space* handle, std::string_view name = "space");
const Field& held(const greenleaf_function* handle, std::string_view name = "function");
const OperatorPtr& held_pointer(const greenleaf_operator* handle);
const Convolution& held(const greenleaf_operator* handle);
const MoleculeData& held(const greenleaf_molecule* handle);
Accelerator& held(greenleaf_accelerator* handle);
const HeldSource& held(const greenleaf_source* handle);
const facade::GridPlan& held(const greenleaf_grid_plan* handle);
const HeldReport& held(const greenleaf_report* handle);
const std::string& held_warnings(const greenleaf_function* handle);

/// Also throws if the source was made for another space.
const RecipePtr& held(const greenleaf_source* handle, const SpaceData& space);

template <class Pointee>
Pointee* required(Pointee* pointer, std::string_view name) {
    if (pointer == nullptr) throw InputError(std::string(name) + " is NULL; give a valid pointer");
    return pointer;
}

/// The caller's place for a new handle, which is NULL until it is filled.
template <class Opaque>
class Slot {
public:
    Slot(Opaque** place, std::string_view name) : place_(required(place, name)) { *place_ = nullptr; }

    template <class Value>
    void fill(Value value) const {
        *place_ = reinterpret_cast<Opaque*>(new Held{.value = std::move(value)});
    }

private:
    Opaque** place_;
};

HeldFunction with_warnings_text(Field field);

}  // namespace greenleaf::internal::c
