#pragma once

#include "greenleaf/scf.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

Solvent read_solvent(const Entry& entry);

/// Reads a job's keys for the task scf from `entry`, and "charge" and "multiplicity" from `molecule`.
ScfOptions read_scf_options(const Entry& entry, const Entry& molecule);

/// Those keys, for an interface that takes them all in one object.
Names scf_keys();

/// As a job's report has them.
Json properties_as_json(const ScfProperties& properties);

}  // namespace greenleaf::internal::spec
