#pragma once

#include <string_view>
#include <vector>

#include "spec/entry.hpp"

// The table of all that a job may say: the choices and tasks here, and the keys in keys.cpp. The readers, the schema
// and the help all come from it. The rows of the operators are those of `all_kinds()`.

namespace greenleaf::internal::spec::keys {

// Each list of choices is in the order of its enumeration.
// clang-format off
inline Names axes() { return {"x", "y", "z"}; }
inline Names boundaries() { return {"free", "periodic", "dirichlet", "neumann"}; }
inline Names fit_points() { return {"merz_kollman", "chelpg", "probes"}; }
inline Names frontiers() { return {"homo", "lumo"}; }
inline Names ions() { return {"linear", "boltzmann"}; }
inline Names norms() { return {"l2", "max", "h1"}; }
inline Names parts() { return {"real", "imaginary", "modulus", "phase"}; }
inline Names restraints() { return {"none", "resp"}; }
inline Names scf_functions() { return {"density", "spin_density", "potential"}; }
inline Names spins() { return {"total", "alpha", "beta", "difference"}; }
inline Names units() { return {"bohr", "angstrom", "nm"}; }
// clang-format on

struct Task {
    std::string_view name;
    std::string_view meaning;
    Names keys;  ///< The keys that it reads, of those that not every task does. Another task's key gives a warning.
};

/// The first is the default.
std::vector<Task> tasks();

/// The names of `all_kinds()`, and then those of the operators that only a job has.
Names operator_kinds();

/// The whole table as a JSON Schema. Each object that a job may hold has a name under "$defs", such as "domain".
/// The functions below also know "job", and each kind of operator as in "operator.poisson".
const Json& schema();

/// The keys of the object with that name.
Names of(std::string_view object);

inline Names cavity() {
    return of("cavity");
}

/// Throws `InputError` if `entry` has a key that `object` lacks, repeats one, or lacks one that is required.
void check(const Entry& entry, std::string_view object);

/// The value of `key` in `entry`, which is such an `object`, or else the table's default.
Entry value_or_default(const Entry& entry, std::string_view object, std::string_view key);

/// Reads the keys that stand for the members of `Struct`, and ignores any others. It is an `Accuracy`, a `Cavity`,
/// `FileOptions`, a `MoleculePart`, an `OutputRequest`, `ScfOptions`, a `Solvent` or a `SurfaceRequest`.
template <class Struct>
Struct read(const Entry& entry);

}  // namespace greenleaf::internal::spec::keys
