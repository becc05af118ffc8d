#pragma once

#include <cmath>
#include <memory>
#include <mutex>
#include <string>

#include "function/refinement/box_sampler.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// What Boltzmann's ions add to linear ones in the equation for w = s u: κ² (sinh u - u) / s. It takes κ² from its
/// source point by point, since sinh u would magnify the errors of polynomials where there are no ions.
///
/// The *crowding* is |u| + ln(κ² / its largest value), so about the logarithm of the ions' density over the bulk's.
/// Where that is over the *reach*, sinh is continued by its tangent, which keeps Newton's steps from overflowing.
class BoltzmannIons {
public:
    /// Both must outlive it.
    BoltzmannIons(const Source& screening, const Medium& medium, Context& context);

    /// Sampling it finds the crowding.
    [[nodiscard]] Source term(const Field& w);

    /// The term's derivative with respect to w, to the relative error `tolerance` in L2.
    [[nodiscard]] Field slope(const Field& w, double tolerance);

    /// How far the last term's crowding was over the reach.
    [[nodiscard]] double beyond_reach() const { return crowd_.crowding - reach_; }

    /// Throws `InputError`, naming the place, if the ions crowd most where κ² ends, since then the result would depend
    /// on where that is taken to be, and `ToleranceError` if no reach would do.
    void extend_reach();

    /// Where the last term's ions were far denser than in the bulk, and what to do about it; or nothing.
    [[nodiscard]] std::string obstacle() const;

private:
    class Sampler;

    struct Crowd {
        double crowding = -HUGE_VAL;
        Vector at{};
        double potential = 0;
        double screening = 0;
    };

    [[nodiscard]] Source sampled(const Field& w, bool is_slope);
    void sample_screening(const Box& box, const Coordinates& at, std::span<double> values) const;

    const Medium& medium_;
    Context& context_;
    SumSource screening_;  ///< Sampled terms, or none if the medium's polynomials are all that is known.
    double most_ = 0;
    double least_ = 0;  ///< Under this, κ² counts as zero.
    double reach_;
    std::mutex mutex_;  ///< Guards `crowd_`.
    Crowd crowd_;
};

}  // namespace greenleaf::internal::solver
