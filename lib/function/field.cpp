#include "function/field.hpp"

#include <algorithm>
#include <cmath>

#include "tree/sizes.hpp"

namespace greenleaf::internal::function {
namespace {

/// Where either tree stops, the other's projection is all that counts.
double mean_product(const Family& first, const Family& second) {
    LaneValues products{};
    for (std::size_t m = 0; m < first.block.size(); ++m) {
        for (int lane = 0; lane < n_lanes; ++lane) {
            products[lane] += first.block[m].lane[lane] * second.block[m].lane[lane];
        }
    }
    double sum = 0;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool deeper = first.children[lane] && second.children[lane];
        sum += deeper ? mean_product(*first.children[lane], *second.children[lane]) : products[lane];
    }
    return sum;
}

}  // namespace

void add_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
    for (const std::string& warning : more) {
        if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
}

Field with_error(Field field, double error) {
    Accounting accounting = *field.accounting;
    accounting.ledger.book(error_part::source, error);
    field.accounting = std::make_shared<const Accounting>(std::move(accounting));
    return field;
}

std::size_t n_leaves(const Field& field) {
    return leaves_of(*field.root, field.space->geometry).size();
}

int depth(const Field& field) {
    int deepest = 0;
    for (const Family* family : families_of(*field.root)) deepest = std::max(deepest, family->key.level);
    return deepest;
}

std::size_t n_bytes(const Field& field) {
    return families_of(*field.root).size() * (sizeof(Family) + field.root->block.size() * sizeof(Lanes));
}

double integral(const Field& field) {
    return field.root->block[0].lane[0] * field.space->geometry.volume();
}

double dot(const Field& first, const Field& second) {
    require_same_space(*first.space, *second.space);
    return mean_product(*first.root, *second.root) * first.space->geometry.volume();
}

double norm(const Field& field, Norm kind) {
    const Geometry& geometry = field.space->geometry;
    const double size = size_of(*field.root, geometry, field.space->accuracy.order, kind);
    return kind == Norm::max ? size : size * std::sqrt(geometry.volume());
}

}  // namespace greenleaf::internal::function
