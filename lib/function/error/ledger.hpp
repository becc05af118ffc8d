#pragma once

#include <array>
#include <string_view>

#include "greenleaf/options.hpp"
#include "layers.hpp"

namespace greenleaf::internal::function {

enum class ErrorPart {
    source,       ///< What the leaves of the source, or of a projection, miss.
    kernel,       ///< The sum of Gaussians against the kernel.
    homes,        ///< What the polynomials miss of each Gaussian, on the scale where it is applied.
    compression,  ///< A few narrow Gaussians in place of many.
    skipping,     ///< Contractions that were too weak to do.
    result,       ///< What the leaves of an operator's result miss.
    pruning,      ///< Details that were dropped at the end.
    rounding
};

/// In the order of `ErrorPart`.
inline constexpr std::array<std::string_view, 8> error_part_names{"source",   "kernel", "homes",   "compression",
                                                                  "skipping", "result", "pruning", "rounding"};

/// What the stages of one computation spent of its error, in its norm and per unit of volume.
class Ledger {
public:
    using Parts = std::array<double, error_part_names.size()>;

    explicit Ledger(Norm norm, const Parts& parts = {}) : norm_(norm), parts_(parts) {}

    /// `error` is independent of what the part holds already. Of it, `measured` is known to be there, and gets a
    /// margin.
    void book(ErrorPart part, double error, double measured = 0);
    void book(const Ledger& other);

    /// All of `other` in one part.
    void book_as(ErrorPart part, const Ledger& other);

    /// Adds `factor` times `other` part by part, as if all errors had one sign.
    void carry(const Ledger& other, double factor);

    [[nodiscard]] double operator[](ErrorPart part) const { return parts_[static_cast<int>(part)]; }
    [[nodiscard]] ErrorPart largest() const;

    /// The parts add as squares. Outside L2, pruning is not orthogonal to the others and adds to them plainly.
    [[nodiscard]] double total() const;

    /// The part of `total` that was measured and not guessed.
    [[nodiscard]] double measured() const { return measured_; }

    /// How much more pruning would bring the total to `allowed`.
    [[nodiscard]] double left_of(double allowed) const;

private:
    [[nodiscard]] double before_pruning() const;

    Norm norm_;
    Parts parts_;
    double measured_ = 0;
};

}  // namespace greenleaf::internal::function
