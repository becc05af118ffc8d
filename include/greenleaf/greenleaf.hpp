#pragma once

// The whole public API.

#include "greenleaf/bound_states.hpp"
#include "greenleaf/calculus.hpp"
#include "greenleaf/coefficients.hpp"
#include "greenleaf/dielectric.hpp"
#include "greenleaf/errors.hpp"
#include "greenleaf/files.hpp"
#include "greenleaf/function.hpp"
#include "greenleaf/grid_plan.hpp"
#include "greenleaf/job.hpp"
#include "greenleaf/kernels.hpp"
#include "greenleaf/measure.hpp"
#include "greenleaf/molecule.hpp"
#include "greenleaf/operator.hpp"
#include "greenleaf/options.hpp"
#include "greenleaf/sets.hpp"
#include "greenleaf/source.hpp"
#include "greenleaf/space.hpp"
#include "greenleaf/trace.hpp"
#include "greenleaf/version.hpp"
