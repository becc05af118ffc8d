#include "facade/sets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "facade/functions.hpp"
#include "function/sets/inner_products.hpp"
#include "greenleaf/errors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

const SpacePtr& space_of_both(std::span<const Field> first, std::span<const Field> second) {
    require_same_space(*common_space(first), *common_space(second));
    return first.front().space;
}

}  // namespace

Rows inner_products(std::span<const Field> left, std::span<const Field> right, const Call& call) {
    return function::inner_products(left, right, call.context_for(*space_of_both(left, right)));
}

Rows inner_products(std::span<const Field> left, const Recipe& between, std::span<const Field> right,
                    const Call& call) {
    const SpacePtr& space = space_of_both(left, right);
    require_member(*space, between);
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    return function::inner_products(*wanted, left, prepare(wanted, between, context).source, right, context);
}

double integral_of(const SpacePtr& space, const Recipe& source, const Call& call) {
    const std::array one{facade::constant(space, 1)};
    return facade::inner_products(one, source, one, call).front().front();
}

Rows kinetic_matrix(std::span<const Field> fields, const Call& call) {
    const SpacePtr wanted = call.wanted_in(common_space(fields));
    // Users may invert the matrix of a nearly dependent set, which magnifies what is left out.
    return function::kinetic_matrix(fields, call.context_for(*wanted),
                                    std::pow(tuning::negligible, 2) * wanted->accuracy.tolerance);
}

std::vector<Field> combine(std::span<const Field> fields, const Rows& factors, const Call& call) {
    const SpacePtr& space = common_space(fields);
    const auto fits = [&](const std::vector<double>& row) {
        return row.size() == factors.front().size() &&
               std::ranges::all_of(row, [](double factor) { return std::isfinite(factor); });
    };
    if (factors.size() != fields.size() || !std::ranges::all_of(factors, fits)) {
        throw InputError(fmt::format(
            "the matrix has {} row(s); give one for each of the {} function(s), all as long and with finite numbers",
            factors.size(), fields.size()));
    }
    return function::combine(*call.wanted_in(space), fields, factors, call.context_for(*space));
}

std::vector<Field> orthonormalize(std::span<const Field> fields, const Call& call) {
    const SpacePtr& space = common_space(fields);
    return function::orthonormalize(*call.wanted_in(space), fields, call.context_for(*space));
}

Accelerator make_accelerator(int n_kept) {
    if (n_kept < 1) throw InputError(fmt::format("the number of steps to keep is {}; give 1 or more", n_kept));
    return Accelerator(n_kept);
}

std::vector<Field> accelerate(Accelerator& accelerator, std::span<const Field> before, std::span<const Field> after,
                              const Call& call) {
    const SpacePtr& space = space_of_both(before, after);
    const std::span<const Field> last = accelerator.last().empty() ? after : accelerator.last();
    if (before.size() != last.size() || after.size() != last.size()) {
        throw InputError(fmt::format("found {} function(s) before the step and {} after; give {} of each in every step",
                                     before.size(), after.size(), last.size()));
    }
    require_same_space(*space, *last.front().space);
    return accelerator.next(*call.wanted_in(space), before, after, call.context_for(*space));
}

}  // namespace greenleaf::internal::facade
