#pragma once

// The free-space Poisson problems on the unit cube, and their error measure. The peer's driver includes this too, so it
// is C++17 and uses nothing of Greenleaf.

#include <array>
#include <cmath>
#include <random>
#include <vector>

namespace bench {

using Point = std::array<double, 3>;

struct Shell {
    Point at;
    double exponent;
    double charge;
};

inline double squared_distance(const Point& a, const Point& b) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

struct Problem {
    bool neutral;  ///< Then the potential is the sum of the Gaussians; otherwise the density is.
    std::vector<Shell> shells;

    [[nodiscard]] double density(const Point& x) const {
        double sum = 0;
        for (const auto& [at, a, charge] : shells) {
            const double t = a * squared_distance(at, x);
            if (t < 60) sum += (neutral ? a * (6 - 4 * t) : charge * a / M_PI * std::sqrt(a / M_PI)) * std::exp(-t);
        }
        return sum;
    }

    [[nodiscard]] double potential(const Point& x) const {
        double sum = 0;
        for (const auto& [at, a, charge] : shells) {
            const double r = std::sqrt(squared_distance(at, x)) + 1e-300;
            sum += neutral ? std::exp(-a * r * r) : charge * std::erf(std::sqrt(a) * r) / (4 * M_PI * r);
        }
        return sum;
    }

    /// A valence, a core and a near-nuclear shell.
    void add_atom(const Point& at) { shells.insert(shells.end(), {{at, 1e3, 4}, {at, 3e4, 1.8}, {at, 1e6, 0.2}}); }
};

/// The paper's example.
inline Problem three() {
    return {true, {{{0.5, 0.5, 0.5}, 300, 1}, {{0.6, 0.6, 0.5}, 300, 1}, {{0.35, 0.6, 0.5}, 300, 1}}};
}

inline Problem ring() {
    Problem problem{false, {}};
    for (int n = 0; n < 6; ++n) {
        const double angle = 0.1 + n * M_PI / 3;
        problem.add_atom(
            {0.503 + 0.08 * std::cos(angle), 0.491 + 0.08 * std::sin(angle), 0.507 + 0.01 * std::cos(3 * angle)});
    }
    return problem;
}

inline Problem scattered(int n_atoms) {
    std::mt19937_64 random(11);
    std::uniform_real_distribution<double> place(0.2, 0.8);
    Problem problem{false, {}};
    for (int n = 0; n < n_atoms; ++n) problem.add_atom({place(random), place(random), place(random)});
    return problem;
}

/// The relative L2 error of `potential`, from 40 000 weighted points: half uniform, and half near the shells.
template <class Potential>
double relative_error(const Problem& problem, const Potential& potential) {
    std::mt19937_64 random(7);
    std::uniform_real_distribution<double> uniform;
    std::normal_distribution<double> normal;
    double error = 0;
    double size = 0;
    for (std::size_t n = 0; n < 40000; ++n) {
        const Shell& near = problem.shells[n / 2 % problem.shells.size()];
        Point x{};
        bool inside = true;
        for (int axis = 0; axis < 3; ++axis) {
            x[axis] = n % 2 == 1 ? uniform(random) : near.at[axis] + normal(random) * 1.5 / std::sqrt(near.exponent);
            inside = inside && x[axis] > 0 && x[axis] < 1;
        }
        if (!inside) continue;
        double likelihood = 1;
        for (const Shell& shell : problem.shells) {
            const double variance = 2.25 / shell.exponent;
            likelihood += std::exp(-squared_distance(shell.at, x) / (2 * variance)) /
                          std::pow(2 * M_PI * variance, 1.5) / static_cast<double>(problem.shells.size());
        }
        const double exact = problem.potential(x);
        error += std::pow(potential(x) - exact, 2) / likelihood;
        size += exact * exact / likelihood;
    }
    return std::sqrt(error / size);
}

}  // namespace bench
