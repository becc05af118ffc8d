#include "function/calculus/calculus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "basis/modes.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "simd/contraction.hpp"
#include "tasks/float_mode.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::function {
namespace {

/// A sum is exact, so its error is that of its terms.
std::shared_ptr<const Accounting> accounting_of(const Field& sum, std::span<const double> factors,
                                                std::span<const Field> terms) {
    const auto& [geometry, accuracy] = *sum.space;
    Ledger ledger(accuracy.norm);
    std::shared_ptr<const SingularPlaces> exempt;
    for (std::size_t n = 0; n < terms.size(); ++n) {
        if (!terms[n].accounting) return nullptr;
        ledger.carry(terms[n].accounting->ledger, factors[n]);
        if (!exempt) exempt = terms[n].accounting->exempt;
    }
    return std::make_shared<const Accounting>(
        Accounting{ledger, size_of(*sum.root, geometry, accuracy.order, accuracy.norm), exempt});
}

/// Sums trees from the root down. Terms that end at a box are added up there, and interpolated together below it.
class Summation {
public:
    struct Term {
        double factor;
        const Family* family;
    };

    Summation(const SpaceData& space, Context& context) : space_(space), graph_(context, "sum") {}

    void run(Family& root, std::vector<Term> terms) {
        add(root, std::move(terms), nullptr);
        graph_.run();
    }

private:
    void add(Family& family, std::vector<Term> terms, const Family* remainder) {
        graph_.add("sum", [this, &family, terms = std::move(terms), remainder] { sum(family, terms, remainder); });
    }

    void sum(Family& family, const std::vector<Term>& terms, const Family* above) {
        const int order = space_.accuracy.order;
        family.block = above != nullptr
                           ? interpolate(space_.geometry, order, above->block.view(), family.key.level - 1, family.key)
                           : Block::zeros(n_modes(space_.geometry.dimension(), order));
        if (above != nullptr) family.errors.fill(above->errors[lane_towards(family.key, above->key.level)]);
        std::array<std::vector<Term>, n_lanes> deeper;
        for (const Term& term : terms) {
            Lanes factors{};
            for (int lane = 0; lane < n_lanes; ++lane) {
                const Family* child = term.family->children[lane].get();
                child != nullptr ? deeper[lane].push_back({term.factor, child})
                                 : void(factors.lane[lane] = term.factor);
                family.errors[lane] += std::abs(factors.lane[lane]) * term.family->errors[lane];
            }
            contraction_kernels().add_by_lane(family.block.data(), factors, term.family->block.data(),
                                              family.block.size());
        }
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (deeper[lane].empty()) continue;
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = child_key(family.key, lane);
            const bool has_remainder = above != nullptr || deeper[lane].size() < terms.size();
            add(*family.children[lane], std::move(deeper[lane]), has_remainder ? &family : nullptr);
        }
    }

    const SpaceData& space_;
    Graph graph_;
};

}  // namespace

Field constant(const SpacePtr& space, double value, Context& context) {
    const auto& [geometry, accuracy] = *space;
    const auto root = std::make_shared<Family>();
    root->block = Block::zeros(n_modes(geometry.dimension(), accuracy.order));
    root->block[0].lane[0] = value;
    make_redundant(*root, geometry, accuracy.order, context);
    return {space, root, {}, std::make_shared<const Accounting>(Accounting{Ledger(accuracy.norm), std::abs(value)})};
}

std::shared_ptr<Family> sum_of(std::span<const double> factors, std::span<const Field> fields, Context& context) {
    const SpaceData& space = *fields[0].space;
    std::vector<Summation::Term> terms;
    for (std::size_t n = 0; n < fields.size(); ++n) {
        require_same_space(space, *fields[n].space);
        if (!std::isfinite(factors[n]))
            throw InputError(fmt::format("a factor is {}; give finite numbers", factors[n]));
        terms.push_back({factors[n], fields[n].root.get()});
    }
    auto root = std::make_shared<Family>();
    Summation(space, context).run(*root, std::move(terms));
    make_redundant(*root, space.geometry, space.accuracy.order, context);
    return root;
}

Field linear_combination(std::span<const double> factors, std::span<const Field> fields, Context& context) {
    Field sum{fields[0].space, sum_of(factors, fields, context), {}};
    sum.accounting = accounting_of(sum, factors, fields);
    for (std::size_t n = 0; n < fields.size(); ++n) {
        add_warnings(sum.warnings, fields[n].warnings);
        sum.cuts |= fields[n].cuts;
        // Only a plain multiple inherits its argument's `terms`, since in a recurrence they would grow without bound.
        const double own = norm(fields[n]) / std::sqrt(sum.space->geometry.volume());
        sum.terms += std::abs(factors[n]) * (fields.size() == 1 ? std::max(own, fields[n].terms) : own);
    }
    return sum;
}

Source product_of(const Field& first, const Field& second) {
    return std::make_shared<const SumSource>(SumSource{{}, {{1, first, second}}});
}

Source product_of(const SpacePtr& space, const Source& factor, const Field& field, Context& context) {
    if (const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&factor))
        return ProductSource{*sampled, field};
    const auto* given = std::get_if<Field>(&factor);
    return product_of(given != nullptr ? *given : decompose(space, factor, context), field);
}

Field multiply(const Field& first, const Field& second, Context& context, const SpacePtr& wanted) {
    require_same_space(*first.space, *second.space);
    return in_space(first.space, decompose(wanted ? wanted : first.space, product_of(first, second), context));
}

Field projected_on(const Field& shape, const Field& field, Context& context) {
    const auto& [geometry, accuracy] = *shape.space;
    const std::shared_ptr<Family> root = pruned_copy(*shape.root, geometry, {});
    const std::vector<Family*> families = families_of(*root);
    for_each_index(context, "project", families.size(), [&, &box = geometry](std::size_t n) {
        const Block whole = block_at(box, field.space->accuracy.order, *field.root, families[n]->key);
        families[n]->block = Block::copy_of(whole.view(), shape.root->block.size());
    });
    make_redundant(*root, geometry, accuracy.order, context);
    return {shape.space, root, field.warnings};
}

Field at_order_of(const SpacePtr& space, const Field& field, Context& context) {
    const auto& [geometry, accuracy] = *space;
    const auto root = std::make_shared<Family>();
    extend(*root, *field.root);
    const std::vector<const Family*> from = families_of(*field.root);
    const std::vector<Family*> to = families_of(*root);
    const std::size_t size = n_modes(geometry.dimension(), accuracy.order);
    for_each_index(context, "copy", to.size(), [&](std::size_t n) {
        to[n]->block = Block::copy_of(from[n]->block.view(), size);
        to[n]->errors = from[n]->errors;
    });
    make_redundant(*root, geometry, accuracy.order, context);
    return {space, root, {}};
}

Field truncate(const Field& field, double tolerance, Context& context) {
    const FloatMode mode;
    const auto& [geometry, accuracy] = *field.space;
    return pruned_by(field, tolerance * size_of(*field.root, geometry, accuracy.order, accuracy.norm), context);
}

Field limit_depth(const Field& field, int max_depth, Context& context) {
    const auto& [geometry, accuracy] = *field.space;
    Pruning pruning;
    for (const Family* family : families_of(*field.root)) {
        if (family->key.level > max_depth) pruning.dropped.insert(family);
    }
    const Field shorter{field.space, pruned_copy(*field.root, geometry, pruning), {}};
    pruning.cost = size_of(*sum_of(std::array{1.0, -1.0}, std::array{field, shorter}, context), geometry,
                           accuracy.order, accuracy.norm);
    return without(field, pruning);
}

Field pruned_by(const Field& field, double allowed, Context& context) {
    const auto& [geometry, accuracy] = *field.space;
    const Pruning pruning = plan_pruning(*field.root, geometry, accuracy.order, accuracy.norm, allowed, context);
    context.check_stop();
    return without(field, pruning);
}

Field without(const Field& field, const Pruning& pruning) {
    const auto& [geometry, accuracy] = *field.space;
    if (pruning.dropped.empty()) return field;
    Field shorter = field;
    shorter.root = pruned_copy(*field.root, geometry, pruning);
    if (field.accounting) {
        Accounting accounting = *field.accounting;
        Ledger dropped(accuracy.norm);
        dropped.book(error_part::pruning, pruning.cost, pruning.cost);
        accounting.ledger.carry(dropped, 1);
        shorter.accounting = std::make_shared<const Accounting>(accounting);
    }
    return shorter;
}

}  // namespace greenleaf::internal::function
