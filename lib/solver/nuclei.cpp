#include "solver/nuclei.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// 1/r becomes u(r/c)/c, where u(r) is erf(r)/r plus these multiples of exp(-r^2), exp(-2r^2) and exp(-4r^2). They
/// make the integrals of u - 1/r times r, r^2 and r^3 vanish, which keeps a state's value at the nucleus, and its
/// energy against both the density and its cusp.
constexpr std::array<double, 3> corrections = {0.64208790929946, -3.1002746777330845, 8.14571438665038};

/// By perturbation theory in Z c, an energy then changes by π density Z² c³ (`cubic_error` + `quartic_error` Z c).
constexpr double cubic_error = 0.0242;
constexpr double quartic_error = 0.354;

/// Beyond this r, u is 1/r to rounding.
constexpr double reach = 6.2;

double smoothed_inverse(double r) {
    const double first = std::exp(-r * r);
    const double second = first * first;
    return (r > 0 ? std::erf(r) / r : 2 * std::numbers::inv_sqrtpi) + corrections[0] * first +
           second * (corrections[1] + corrections[2] * second);
}

struct SmoothedCharge {
    Nucleus nucleus;
    double radius;
};

class NuclearPotential final : public SampledSource {
public:
    explicit NuclearPotential(std::vector<SmoothedCharge> charges) : charges_(std::move(charges)) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        std::ranges::fill(values, 0);
        Roughness roughness;
        for (const SmoothedCharge& charge : charges_) {
            add(charge, grid, values.data());
            roughness.unseen += unseen(charge, box);
        }
        return roughness;
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }

private:
    static void add(const SmoothedCharge& smoothed, const Grid& grid, double* value) {
        const auto& [charge, at] = smoothed.nucleus;
        const double radius = smoothed.radius;
        for (const double x : grid[0]) {
            for (const double y : grid[1]) {
                const double square = (x - at[0]) * (x - at[0]) + (y - at[1]) * (y - at[1]);
                for (const double z : grid[2]) {
                    const double r = std::sqrt(square + (z - at[2]) * (z - at[2]));
                    *value++ -= r > reach * radius ? charge / r : charge * smoothed_inverse(r / radius) / radius;
                }
            }
        }
    }

    /// Samples may miss the peak in a box that is wider than its diameter. It is narrow, so it counts only as high as
    /// the potential is between two samples.
    static double unseen(const SmoothedCharge& smoothed, const Box& box) {
        double side = 0;
        for (int axis = 0; axis < 3; ++axis) {
            const double at = smoothed.nucleus.at[axis];
            if (std::max(box.lower[axis] - at, at - box.upper[axis]) > 2 * smoothed.radius) return 0;
            side = std::max(side, box.upper[axis] - box.lower[axis]);
        }
        return side > 2 * smoothed.radius ? 4 * std::abs(smoothed.nucleus.charge) / side : 0;
    }

    std::vector<SmoothedCharge> charges_;
};

}  // namespace

std::shared_ptr<const SampledSource> nuclear_potential(std::span<const Nucleus> nuclei,
                                                       std::span<const double> densities, double allowed) {
    std::vector<SmoothedCharge> charges;
    for (std::size_t n = 0; n < nuclei.size(); ++n) {
        const double own = std::abs(nuclei[n].charge);
        if (own == 0) continue;
        // Nuclei that are close together act as one.
        double joint = 0;
        for (const auto& [charge, at] : nuclei) {
            const double distance =
                std::hypot(at[0] - nuclei[n].at[0], at[1] - nuclei[n].at[1], at[2] - nuclei[n].at[2]);
            joint += std::abs(charge) / std::max(1.0, own * distance / tuning::negligible);
        }
        // The radius starts where perturbation theory begins to hold.
        double radius = tuning::negligible / joint;
        const double weight = std::numbers::pi * densities[n] * own * joint * static_cast<double>(nuclei.size());
        while (weight * std::pow(radius, 3) * (cubic_error + quartic_error * joint * radius) > allowed)
            radius *= tuning::aim;
        charges.push_back({nuclei[n], radius});
    }
    return std::make_shared<const NuclearPotential>(std::move(charges));
}

}  // namespace greenleaf::internal::solver
