#pragma once

#include <string_view>
#include <vector>

#include "facade/operators.hpp"
#include "job/json/entry.hpp"
#include "kernel/kernel_spec.hpp"

// Every key and choice that a job may have. A test holds the schema to these lists.

namespace greenleaf::internal::job::keys {

inline Names job() {
    return {"$schema",  "task",      "domain",    "tolerance",     "absolute_tolerance",
            "norm",     "order",     "max_depth", "max_memory_gb", "define",
            "operator", "source",    "exact",     "probes",        "gradient",
            "outputs",  "potential", "states",    "wall_values"};
}

// clang-format off
inline Names domain() { return {"lower", "upper", "cell", "origin", "boundary"}; }
inline Names formula() { return {"formula", "features"}; }
inline Names feature() { return {"at", "width"}; }
inline Names gaussians() { return {"gaussians"}; }
inline Names gaussian() { return {"at", "exponent", "amplitude", "charge"}; }
inline Names file() { return {"file", "units", "component", "orbital", "spin", "with_nuclei", "charge", "nuclear_charges", "density"}; }
inline Names cavity() { return {"outside", "inside", "width", "radius_factor"}; }
inline Names sum() { return {"sum", "factors"}; }
inline Names nuclei() { return {"nuclei"}; }
inline Names nucleus() { return {"charge", "at"}; }
inline Names probe_file() { return {"file", "units"}; }
inline Names output() { return {"file", "points", "lower", "upper", "slice", "average", "title", "digits"}; }
inline Names wall_values() { return {wall_names.begin(), wall_names.end()}; }
inline Names axes() { return {"x", "y", "z"}; }

// Each in the order of its enumeration.
inline Names tasks() { return {"apply", "project", "bound_states", "esp"}; }
inline Names boundaries() { return {"free", "periodic", "dirichlet", "neumann"}; }
inline Names norms() { return {"l2", "max", "h1"}; }
inline Names spins() { return {"total", "alpha", "beta", "difference"}; }
inline Names frontiers() { return {"homo", "lumo"}; }
inline Names ions() { return {"linear", "boltzmann"}; }
inline Names units() { return {"bohr", "angstrom", "nm"}; }
// clang-format on

struct OperatorKeys {
    KernelKind kind;
    std::string_view name;
    Names required{};
    Names optional{};  ///< Beside `scale`, which every kind takes.
};

inline std::vector<OperatorKeys> operators() {
    return {{KernelKind::poisson, "poisson"},
            {KernelKind::coulomb, "coulomb"},
            {KernelKind::helmholtz, "helmholtz", {"mu"}},
            {KernelKind::fractional, "fractional", {"alpha"}, {"mu"}},
            {KernelKind::fractional_laplacian, "fractional_laplacian", {"alpha"}},
            {KernelKind::power, "power", {"exponent"}},
            {KernelKind::heat, "heat", {"time"}},
            {KernelKind::gaussians, "gaussians", {"weights", "exponents"}},
            {KernelKind::radial, "radial", {"formula"}},
            {KernelKind::hilbert, "hilbert"},
            {KernelKind::divergence_free, "divergence_free"},
            {KernelKind::dielectric, "dielectric", {"permittivity"}, {"screening", "ions"}}};
}

}  // namespace greenleaf::internal::job::keys
