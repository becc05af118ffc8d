#include "operator/stage/stage.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "tree/prune.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

Stage sum_of_stages(std::vector<Stage> terms) {
    return [stages = std::move(terms)](const Fields& inputs, Trial& trial) {
        Pieces pieces;
        for (const Stage& stage : stages) std::ranges::move(stage(inputs, trial), std::back_inserter(pieces));
        return pieces;
    };
}

Stage product_of_stages(std::vector<Stage> factors, Context& context) {
    return [stages = std::move(factors), &context](const Fields& inputs, Trial& trial) {
        Pieces pieces = stages.back()(inputs, trial);
        for (auto stage = stages.rbegin() + 1; stage != stages.rend(); ++stage) {
            const SpacePtr space = pieces.front().field.space;
            Fields between;
            for (const auto& root : summed(std::move(pieces), context)) between.push_back({space, root, {}});
            pieces = (*stage)(between, trial);
        }
        return pieces;
    };
}

Stage multiple_of_identity(double factor) {
    return [factor](const Fields& inputs, Trial& trial) {
        Pieces pieces;
        for (const Field& input : inputs) {
            const auto& [geometry, accuracy] = *input.space;
            const std::shared_ptr<Family> exact = pruned_copy(*input.root, geometry, {});
            for (Family* family : families_of(*exact)) family->errors = {};
            pieces.push_back({static_cast<int>(pieces.size()), {input.space, exact, {}}, factor});
            trial.terms += std::abs(factor) * size_of(*exact, geometry, accuracy.order, Norm::l2);
        }
        return pieces;
    };
}

Stage rotation(const Frame& rows) {
    return [rows](const Fields& inputs, Trial& /*trial*/) {
        Pieces pieces;
        const int dimension = inputs.front().space->geometry.dimension();
        for (int output = 0; output < std::ssize(inputs); ++output) {
            const int row = output % dimension;
            for (int column = 0; column < dimension; ++column) {
                if (rows[row][column] != 0)
                    pieces.push_back({output, inputs[output - row + column], rows[row][column]});
            }
        }
        return pieces;
    };
}

std::vector<std::shared_ptr<Family>> summed(Pieces pieces, Context& context) {
    std::vector<std::shared_ptr<Family>> sums(1 + std::ranges::max_element(pieces, {}, &Piece::component)->component);
    for (int component = 0; component < std::ssize(sums); ++component) {
        std::vector<double> factors;
        Fields fields;
        for (Piece& piece : pieces) {
            if (piece.component != component) continue;
            factors.push_back(piece.factor);
            fields.push_back(std::move(piece.field));
        }
        // A lone piece that nothing else refers to is taken over, and not copied.
        const bool is_lone = factors == std::vector{1.0} && fields.front().root.use_count() == 1;
        sums[component] =
            is_lone ? std::const_pointer_cast<Family>(fields.front().root) : sum_of(factors, fields, context);
    }
    return sums;
}

double rounding_of(double terms) {
    return tuning::safety * std::numeric_limits<double>::epsilon() * terms;
}

double useful_budget(double budget, double terms) {
    return std::max(budget, rounding_of(terms) / tuning::safety);
}

}  // namespace greenleaf::internal::operators
