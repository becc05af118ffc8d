#pragma once

#include <string_view>
#include <vector>

#include "facade/operators.hpp"
#include "kernel/kinds.hpp"
#include "spec/entry.hpp"

// Every key and choice that a job may have. A test holds the schema to these lists.

namespace greenleaf::internal::spec::keys {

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
    std::string_view name;
    Names required{};
    Names optional{};  ///< Beside `scale`, which every kind takes.
};

inline std::vector<OperatorKeys> operators() {
    std::vector<OperatorKeys> all;
    for (const Kind& kind : all_kinds()) {
        OperatorKeys& own = all.emplace_back(OperatorKeys{kind.name});
        for (const Parameter& parameter : kind.parameters)
            (parameter.by_default ? own.optional : own.required).push_back(parameter.name);
    }
    all.push_back({"dielectric", {"permittivity"}, {"screening", "ions"}});
    return all;
}

}  // namespace greenleaf::internal::spec::keys
