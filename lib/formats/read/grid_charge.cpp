#include "formats/read/grid_charge.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/read/net_charge.hpp"
#include "molecule/cores.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Whether the sample nearest to the nucleus is far too low for its 1s electrons.
bool lacks_core(const FunctionFile& file, const Atom& atom) {
    const UniformGrid& grid = *file.layout.grid;
    Vector index = components_in(dual_of(steps_of(grid, 3)), moved(atom.at, -1, grid.first));
    std::size_t place = 0;
    for (int axis = 0; axis < 3; ++axis) {
        index[axis] = std::round(index[axis]);
        if (!(index[axis] >= 0 && index[axis] < static_cast<double>(grid.counts[axis]))) return false;
        place = place * grid.counts[axis] + static_cast<std::size_t>(index[axis]);
    }
    return file.values[place] <
           tuning::minor * core_density(atom.number, length_of(moved(atom.at, -1, point_at(grid, index))));
}

}  // namespace

CountedNuclei count_nuclei(const FunctionFile& file, const FileOptions& options) {
    const double electrons =
        std::reduce(file.values.begin(), file.values.end()) * std::abs(signed_volume(steps_of(*file.layout.grid, 3)));
    std::vector<Atom> written = file.layout.atoms;
    const std::vector<bool> is_given = set_nuclear_charges(written, options.nuclear_charges);
    std::vector<Atom> valence = written;
    bool lacks_cores = false;
    for (std::size_t n = 0; n < written.size(); ++n) {
        if (is_given[n] || written[n].charge != written[n].number || written[n].number <= 2) continue;
        valence[n].charge = least_valence_charge(written[n].number);
        lacks_cores = lacks_cores || lacks_core(file, written[n]);
    }
    const double charge = options.charge.value_or(0);
    // A stated charge need only be the nearest whole number, but a molecule must be clearly neutral to count as such.
    const double allowed = options.charge ? 0.5 : tuning::negligible;
    const double net = nuclear_charge(written) - electrons;
    if (std::abs(net - charge) < allowed && (charge == 0 || !lacks_cores)) return {written, net - charge};
    if (const double missed = nuclear_charge(valence) - electrons - charge; lacks_cores && std::abs(missed) < allowed)
        return {valence, missed, describe_valence(valence, written)};
    if (!options.charge && !lacks_cores && std::abs(std::abs(net) - 1) < tuning::formats::same_count)
        return {written, net - std::round(net)};
    refuse_charge(electrons, written, options,
                  lacks_cores
                      ? "The grid has no cores at its nuclei, so it seems to hold a valence density"
                      : "Unless it is such an ion's, the grid is too coarse for the cores or too small for the tails, "
                        "and a Molden or an fchk file would do better");
}

}  // namespace greenleaf::internal::formats
