#pragma once

#include "greenleaf/greenleaf.hpp"
#include "problems.hpp"

namespace bench {

/// The places of the atoms or the Gaussians, without widths.
std::vector<Point> hints_of(const Problem& problem);

greenleaf::Source<3> callable_of(const Problem& problem);

/// All that a user's program does.
greenleaf::Function<3> whole_job(const greenleaf::Source<3>& source, double tolerance, int n_threads);

}  // namespace bench
