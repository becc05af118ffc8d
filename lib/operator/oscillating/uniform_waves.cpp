#include "operator/oscillating/uniform_waves.hpp"

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "tree/cost_model.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

double tails_in(const Fields& fields, Norm norm, bool records) {
    const Geometry& geometry = fields.front().space->geometry;
    const int order = fields.front().space->accuracy.order;
    const CostModel model = cost_model_of(geometry, order, norm);
    double total = 0;
    for (const Field& field : fields) {
        std::vector<double> costs;
        for (const Family* family : families_of(*field.root)) {
            if (is_all_split(*family)) continue;
            const auto tails = tails_of(family->block.view(), geometry.dimension(), order, tuning::sweeps::least_decay);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!geometry.has_lane(family->key.level, lane)) continue;
                const double error =
                    family->children[lane]
                        ? 0
                        : std::max(0.0, tails[lane].error - rounding_noise(family->norms[lane], order));
                costs.push_back(error * model.tail[family->key.level]);
                // Only a stage's own outputs are written to.
                if (records)
                    const_cast<Family*>(family)->errors[lane] = error *
                                                                concentration(tails[lane].decay, family->block.size()) /
                                                                std::sqrt(geometry.volume_fraction(family->key.level));
            }
        }
        total = std::hypot(total, model.total(std::move(costs)));
    }
    return total;
}

Fields fields_in(const Pieces& pieces) {
    Fields fields(pieces.size());
    std::ranges::transform(pieces, fields.begin(), &Piece::field);
    return fields;
}

double bytes_for(const Geometry& geometry, const WaveBand& band) {
    const double per_leaf = 2.0 * sizeof(double) * static_cast<double>(n_modes(geometry.dimension(), band.order)) *
                            (n_lanes >> geometry.dimension());
    return bytes_for_waves(geometry, band) + 2 * per_leaf / geometry.volume_fraction(band.level);
}

}  // namespace greenleaf::internal::operators
