#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "greenleaf/options.hpp"
#include "layers.hpp"

namespace greenleaf::internal::function {

/// The name under which a stage or a solver books its error. Any name will do, and users see it in `error_parts`.
using ErrorPart = std::string_view;

/// The parts that every estimate lists, even where they are zero.
namespace error_part {

inline constexpr ErrorPart source = "source";  ///< What the leaves of the source, or of a projection, miss.
inline constexpr ErrorPart kernel = "kernel";  ///< The sum of Gaussians against the kernel.
inline constexpr ErrorPart homes = "homes";    ///< What the polynomials miss of each Gaussian where it is applied.
inline constexpr ErrorPart compression = "compression";  ///< A few narrow Gaussians in place of many.
inline constexpr ErrorPart skipping = "skipping";        ///< Contractions that were too weak to do.
inline constexpr ErrorPart result = "result";            ///< What the leaves of an operator's result miss.
inline constexpr ErrorPart pruning = "pruning";          ///< Details that were dropped at the end.
inline constexpr ErrorPart rounding = "rounding";

inline constexpr std::array standard{source, kernel, homes, compression, skipping, result, pruning, rounding};

}  // namespace error_part

/// What the stages of one computation spent of its error, in its norm and per unit of volume.
class Ledger {
public:
    using Parts = std::map<std::string, double, std::less<>>;

    explicit Ledger(Norm norm, Parts parts = {}) : norm_(norm), parts_(std::move(parts)) {}

    /// `error` is independent of what the part holds already. Its `measured` part gets a safety factor, since it is not
    /// quite orthogonal to the other parts, and a grid of points misses a little of a peak.
    void book(ErrorPart part, double error, double measured = 0);
    void book(const Ledger& other);

    /// Books the total of `other` under one name.
    void book_as(ErrorPart part, const Ledger& other);

    /// Adds `factor` times `other` part by part, as if all errors had one sign.
    void carry(const Ledger& other, double factor);

    [[nodiscard]] double operator[](ErrorPart part) const;
    [[nodiscard]] const Parts& parts() const { return parts_; }

    /// The name lasts as long as this ledger.
    [[nodiscard]] ErrorPart largest() const;

    /// The parts add as squares. Outside `l2`, pruning is not orthogonal to the others and adds to them linearly.
    [[nodiscard]] double total() const;

    /// The part of `total` that was measured and not extrapolated.
    [[nodiscard]] double measured() const { return measured_; }

    /// Up to `amount` of what was measured may be other parts' errors, and so says nothing of the true error.
    void distrust(double amount) { measured_ = std::max(0.0, measured_ - amount); }

    /// How much more pruning would bring the total to `allowed`.
    [[nodiscard]] double left_of(double allowed) const;

private:
    [[nodiscard]] double before_pruning() const;

    Norm norm_;
    Parts parts_;
    double measured_ = 0;
};

}  // namespace greenleaf::internal::function
