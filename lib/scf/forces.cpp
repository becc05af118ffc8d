#include "scf/forces.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/legendre.hpp"
#include "function/evaluate.hpp"
#include "molecule/nuclei.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

// Let a nucleus move, and drag all functions along by a weight w that is 1 around it and 0 at the other nuclei. The
// energy is stationary, so its change is the same as if the orbitals had relaxed. Where w is constant nothing changes,
// and what is left along the axis a is the integral of S[a][b] ∂b w + u[b] ∂a∂b w, with the stress S.

namespace greenleaf::internal::scf {
namespace {

/// A shell reaches this part of the way to the nearest nucleus, and at most so many bohr. It begins at a third of that.
constexpr double shell_reach = 0.65;
constexpr double widest_shell = 3;

/// The Gauss nodes along a radius and from pole to pole. The neighbours' fields converge as the reach to the power of
/// twice the latter.
constexpr int n_radii = 14;
constexpr int n_latitudes = 18;

/// A pair whose pull on a shell is under this part of the budget, for each bohr, is left out there. Some hundreds of
/// those are still far under the forces' tolerance, which goes as the budget's root.
constexpr double least_pull = 0.01;

/// One point of a shell, and the stress there.
struct StressPoint {
    Vector normal;
    double radius;
    double place;       ///< From -1 on the inner sphere to 1 on the outer.
    double volume;      ///< Its weight in an integral over the shell.
    Vector traction{};  ///< The stress times the normal.
    Vector pull{};      ///< The vector u.
};

class StressShell {
public:
    StressShell(const Vector& centre, double outer, Context& context) : half_width_(outer / 3), context_(context) {
        const Rule<double> radii = gauss_legendre<double>(n_radii);
        const Rule<double> heights = gauss_legendre<double>(n_latitudes);
        const double step = std::numbers::pi / n_latitudes;
        for (int i = 0; i < n_radii; ++i) {
            const double radius = outer - 2 * half_width_ * (1 - radii.nodes[i]);
            for (int j = 0; j < n_latitudes; ++j) {
                const double z = 2 * heights.nodes[j] - 1;
                const double across = std::sqrt(1 - z * z);
                const double volume = 4 * half_width_ * radii.weights[i] * radius * radius * heights.weights[j] * step;
                for (int k = 0; k < 2 * n_latitudes; ++k) {
                    const Vector normal{across * std::cos(step * (k + 0.5)), across * std::sin(step * (k + 0.5)), z};
                    points.push_back({normal, radius, 2 * radii.nodes[i] - 1, volume});
                    places.push_back(moved(centre, radius, normal));
                }
            }
        }
    }

    [[nodiscard]] std::vector<double> values_of(const Field& field) const { return evaluate(field, places, context_); }

    [[nodiscard]] std::vector<Vector> vectors_of(const Fields& components) const {
        std::vector<Vector> vectors(places.size());
        for (int axis = 0; axis < 3; ++axis) {
            const std::vector<double> values = values_of(components[axis]);
            for (std::size_t n = 0; n < values.size(); ++n) vectors[n][axis] = values[n];
        }
        return vectors;
    }

    /// Adds the stress `first` ⊗ `second` + `pressure` at point n.
    void add(std::size_t n, const Vector& first, const Vector& second, double pressure) {
        StressPoint& point = points[n];
        point.traction =
            moved(moved(point.traction, scalar_product(second, point.normal), first), pressure, point.normal);
    }

    /// Adds `factor` times Maxwell's stress of a potential with these gradients.
    void add_field(double factor, std::span<const Vector> slopes) {
        for (std::size_t n = 0; n < slopes.size(); ++n) {
            const Vector scaled = stretched(slopes[n], factor / (4 * std::numbers::pi));
            add(n, scaled, slopes[n], -scalar_product(scaled, slopes[n]) / 2);
        }
    }

    /// The force for the weight whose slope is -(1 - x²)³ (1 + `tilt` x), up to a factor.
    [[nodiscard]] Vector force(double tilt) const {
        const double unit = 35 / (32 * half_width_);
        Vector sum{};
        for (const auto& [normal, radius, x, volume, traction, pull] : points) {
            const double bell = unit * std::pow(1 - x * x, 2);
            const double slope = bell * (1 - x * x) * (1 + tilt * x);
            const double curvature = bell * (tilt * (1 - x * x) - 6 * x * (1 + tilt * x)) / half_width_;
            sum = moved(moved(sum, volume * slope, traction), volume * slope / radius, pull);
            sum = moved(sum, volume * (curvature - slope / radius) * scalar_product(pull, normal), normal);
        }
        return sum;
    }

    std::vector<StressPoint> points;
    std::vector<Vector> places;

private:
    double half_width_;
    Context& context_;
};

/// The density of one spin and its three derivatives, at a shell's points.
using DensityColumns = std::array<std::vector<double>, 4>;

/// Returns the orbital's norm in the shell.
double add_orbital(StressShell& shell, const Field& orbital, const Fields& gradient, double occupation,
                   DensityColumns& density) {
    const std::vector<double> values = shell.values_of(orbital);
    const std::vector<Vector> slopes = shell.vectors_of(gradient);
    double square = 0;
    for (std::size_t n = 0; n < values.size(); ++n) {
        shell.add(n, stretched(slopes[n], -occupation), slopes[n], 0);
        shell.points[n].pull = moved(shell.points[n].pull, -occupation * values[n] / 2, slopes[n]);
        density[0][n] += occupation * values[n] * values[n];
        square += shell.points[n].volume * values[n] * values[n];
        for (int axis = 0; axis < 3; ++axis) density[axis + 1][n] += 2 * occupation * values[n] * slopes[n][axis];
    }
    return std::sqrt(square);
}

void add_functional(StressShell& shell, const Functional& functional, const std::vector<DensityColumns>& densities) {
    const std::size_t n_columns = functional.n_columns();
    if (n_columns == 0) return;
    Rows results;
    for (const DensityColumns& own : densities)
        results.insert(results.end(), own.begin(), own.begin() + functional.n_columns());
    results.emplace_back(shell.points.size());
    functional.evaluate(std::vector<std::span<double>>(results.begin(), results.end()));
    for (std::size_t n = 0; n < shell.points.size(); ++n) {
        shell.add(n, {}, {}, results.back()[n]);
        for (std::size_t spin = 0; spin < densities.size(); ++spin) {
            const double density = densities[spin][0][n];
            Vector slope{};
            Vector flux{};
            for (std::size_t axis = 0; axis + 1 < n_columns; ++axis) {
                slope[axis] = densities[spin][axis + 1][n];
                flux[axis] = results[spin * n_columns + axis + 1][n];
            }
            shell.add(n, stretched(slope, -1), flux,
                      -density * results[spin * n_columns][n] - scalar_product(slope, flux));
            shell.points[n].pull = moved(shell.points[n].pull, -density, flux);
        }
    }
}

}  // namespace

Forces forces_of(const System& system, const Fock& fock) {
    const std::vector<Atom>& atoms = system.atoms;
    Context& context = system.context;
    std::vector<StressShell> shells;
    shells.reserve(atoms.size());
    for (const Atom& atom : atoms) {
        double outer = widest_shell;
        for (const Atom& other : atoms) {
            if (&other != &atom) outer = std::min(outer, shell_reach * length_of(moved(other.at, -1, atom.at)));
        }
        shells.emplace_back(atom.at, outer, context);
    }
    // Each function is differentiated once, and read on all shells side by side.
    const auto with_gradient = [&](const Field& field, const std::function<void(std::size_t, const Fields&)>& use) {
        const Fields gradient = derivatives_of(field, context);
        for_each_index(context, "forces", shells.size(), [&](std::size_t n) { use(n, gradient); });
    };

    const Orbitals& orbitals = fock.orbitals();
    const double occupation = occupation_of(orbitals);
    DensityColumns zeros;
    zeros.fill(std::vector<double>(shells.front().points.size()));
    std::vector densities(shells.size(), std::vector(orbitals.size(), zeros));
    for (std::size_t spin = 0; spin < orbitals.size(); ++spin) {
        Rows norms(orbitals[spin].size(), std::vector<double>(shells.size()));
        for (std::size_t i = 0; i < norms.size(); ++i) {
            with_gradient(orbitals[spin][i], [&](std::size_t n, const Fields& gradient) {
                norms[i][n] = add_orbital(shells[n], orbitals[spin][i], gradient, occupation, densities[n][spin]);
            });
        }
        for (const PairPotential& pair : fock.pairs(spin)) {
            const double factor =
                -system.functional.exact_exchange() * occupation * (pair.first == pair.second ? 1 : 2);
            // A field's stress adds up to its pull on the pair's own charge in the shell.
            const auto pulls = [&](std::size_t n) {
                return std::abs(factor) * norms[pair.first][n] * norms[pair.second][n] *
                           std::sqrt(std::abs(pair.energy)) >
                       least_pull * fock.budget();
            };
            bool is_felt = false;
            for (std::size_t n = 0; n < shells.size(); ++n) is_felt = is_felt || pulls(n);
            if (!is_felt) continue;
            with_gradient(pair.potential, [&](std::size_t n, const Fields& gradient) {
                if (pulls(n)) shells[n].add_field(factor, shells[n].vectors_of(gradient));
            });
        }
    }
    // The shells' fields are of first order in the force, and the step's own potential was only good enough for its
    // energy.
    with_gradient(system.coulomb(fock.density(), fock.budget(), context, tuning::iteration::gain),
                  [&](std::size_t n, const Fields& gradient) {
                      std::vector<Vector> slopes = shells[n].vectors_of(gradient);
                      std::vector<Vector> of_nuclei(slopes.size());
                      add_nuclei(atoms, shells[n].places, {}, of_nuclei, context);
                      for (std::size_t point = 0; point < slopes.size(); ++point)
                          slopes[point] = moved(slopes[point], -1, of_nuclei[point]);
                      shells[n].add_field(1, slopes);
                      add_functional(shells[n], system.functional, densities[n]);
                  });

    Forces forces;
    Vector net{};
    for (const StressShell& shell : shells) {
        const Vector spread = moved(shell.force(1), -1, shell.force(-1));
        for (const double difference : spread) forces.error = std::max(forces.error, std::abs(difference));
        net = moved(net, 1, forces.on_atoms.emplace_back(shell.force(0)));
    }
    // The forces should add up to nothing. Their errors go about as the atoms' charges, and may partly cancel.
    double all_charges = 0;
    for (const Atom& atom : atoms) all_charges = std::hypot(all_charges, atom.charge);
    const double share = tuning::margin * std::ranges::max(atoms, {}, &Atom::charge).charge / all_charges;
    for (const double sum : net) forces.error = std::max(forces.error, share * std::abs(sum));
    return forces;
}

}  // namespace greenleaf::internal::scf
