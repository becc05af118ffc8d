#pragma once

#include <filesystem>
#include <span>

#include "facade/call.hpp"
#include "formats/write/output.hpp"
#include "scf/scf.hpp"

namespace greenleaf::internal::facade {

/// Checks the arguments, reads the orbitals to start from, and chooses the box, which holds `needed` too. Of
/// `accuracy`, only the absolute tolerance and the limits count.
ScfProblem pose_scf(const MoleculeData& molecule, const ScfOptions& options, const Accuracy& accuracy,
                    const std::optional<Box>& needed, const Call& call);

ScfOutcome solve_scf(const ScfProblem& problem, const Call& call);

/// Both steps, to the absolute tolerance of `call`.
ScfOutcome self_consistent(const MoleculeData& molecule, const ScfOptions& options, const Call& call);

}  // namespace greenleaf::internal::facade
