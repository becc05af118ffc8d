#pragma once

#include <cmath>
#include <mutex>
#include <string>

#include "function/refinement/box_sampler.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// The term κ² (sinh u - u) / s that Boltzmann's ions add to linear ones in the equation for w = s u. It takes κ² from
/// its source point by point, since sinh u would magnify the errors of polynomials where there are no ions.
///
/// The *log density* |u| + ln(κ² / its largest value) is about the logarithm of the ions' density over the bulk's.
/// Where it is over a *cutoff*, sinh is continued by its tangent, which keeps Newton's steps from overflowing.
class BoltzmannIons {
public:
    /// The arguments must outlive it.
    BoltzmannIons(const Source& screening, const Medium& medium, Context& context);

    /// The term for `w`. Sampling it records where the log density is largest.
    [[nodiscard]] Source term(const Field& w);

    /// The term's derivative with respect to w, to the relative error `tolerance` in L2.
    [[nodiscard]] Field slope(const Field& w, double tolerance);

    /// By how much the last term's log density was over the cutoff.
    [[nodiscard]] double over_cutoff() const { return densest_.log_density - cutoff_; }

    /// Throws `InputError`, naming the place, if the ions are densest where κ² ends, since the result would then depend
    /// on where that end is taken to be. Throws `ToleranceError` if no cutoff would do.
    void raise_cutoff();

    /// Says where the last term's ions were far denser than in the bulk, and what to do about it, or is empty.
    [[nodiscard]] std::string obstacle() const;

private:
    class Sampler;

    struct Densest {
        double log_density = -HUGE_VAL;
        Vector at{};
        double potential = 0;
        double screening = 0;
    };

    [[nodiscard]] Source sampled(const Field& w, bool is_slope);
    void sample_screening(const Box& box, const Coordinates& at, std::span<double> values) const;

    const Medium& medium_;
    Context& context_;
    SumSource screening_;  ///< It has only sampled terms, or none if the medium's polynomials are all that is known.
    double most_ = 0;      ///< The largest value of κ².
    double least_ = 0;     ///< Under this, κ² counts as zero.
    double cutoff_;
    std::mutex mutex_;  ///< Guards `densest_`.
    Densest densest_;
};

}  // namespace greenleaf::internal::solver
