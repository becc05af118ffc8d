#pragma once

#include <optional>
#include <string>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

using Warnings = std::vector<std::string>;

/// Describes a grid whose spline differs from the sampled function by more than the tolerance.
struct Coarseness {
    std::string warning;
    double error = 0;       ///< The spline's error, relative to the samples' variation about their mean.
    double wavenumber = 0;  ///< The root mean square wavenumber of the samples.
    double nyquist = 0;     ///< The grid's Nyquist wavenumber. Most of the error lies at or beyond it.
    double aliased = 0;     ///< The fraction of the error that appears at long wavelengths, as a missed charge does.

    /// The relative error that remains after the inverse of -Δ + mu² has smoothed the spline.
    [[nodiscard]] double smoothed(double mu) const;
};

/// A source that is ready for one space, with the caveats that its results must carry.
struct Prepared {
    Source source;
    Warnings warnings{};
    std::vector<Coarseness> coarse{};  ///< Their warnings are among `warnings`, but an operator may make them moot.
    double uncertainty = 0;            ///< The relative error that the source already has in its file.
};

/// Adds the caveats of `from` to those of `to`, whose source stays as it is.
void add_caveats(Prepared& to, const Prepared& from);

/// `field` with the warnings of its source, and with the source's uncertainty in its estimate. Give `mu` if the field
/// is the result of the inverse of -Δ + mu², which damps the error of a coarse grid.
Field with_caveats(Field field, const Prepared& prepared, std::optional<double> mu = {});

/// `field` with its own warnings and `more`, each once.
Field with_warnings(Field field, const Warnings& more);

}  // namespace greenleaf::internal::function
