#include "operator/drive/complex_fields.hpp"

#include <cmath>

#include "function/calculus/calculus.hpp"
#include "function/sets/inner_products.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/application.hpp"
#include "tasks/graph.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::operators {

ComplexField under_one_ledger(ComplexField parts) {
    auto& [real, imaginary] = parts;
    require_same_space(*real.space, *imaginary.space);
    add_warnings(real.warnings, imaginary.warnings);
    imaginary.warnings = real.warnings;
    if (real.accounting == imaginary.accounting) return parts;
    if (!real.accounting || !imaginary.accounting) {
        real.accounting = imaginary.accounting = nullptr;
        return parts;
    }
    Accounting both = *real.accounting;
    both.ledger.book(imaginary.accounting->ledger);
    both.size = std::hypot(both.size, imaginary.accounting->size);
    real.accounting = imaginary.accounting = std::make_shared<const Accounting>(std::move(both));
    return parts;
}

ComplexField project_parts(const SpacePtr& space, const ComplexSource& source, Context& context, Role role) {
    if (space->accuracy.norm == Norm::h1) throw InputError("norm: a complex function takes l2 or max");
    const Workspace identity({.kernel = RadialKernel::gaussians({}),
                              .couplings = {},
                              .n_inputs = 2,
                              .n_outputs = 2,
                              .identity = 1,
                              .n_parts = 2},
                             space);
    const std::vector<Field> parts =
        apply_operator(space, std::array{Summand{&identity, source}}, context, role).results;
    return {parts[0], parts[1]};
}

ComplexField complex_combination(std::span<const Complex> factors, std::span<const ComplexField> fields,
                                 Context& context) {
    std::array<std::vector<double>, 2> weights;
    std::array<std::vector<Field>, 2> terms;
    Ledger ledger(fields.front()[0].space->accuracy.norm);
    bool is_known = true;
    for (std::size_t n = 0; n < fields.size(); ++n) {
        for (int to = 0; to < 2; ++to) {
            for (int from = 0; from < 2; ++from) {
                const double weight = from == to ? factors[n].real() : (to - from) * factors[n].imag();
                if (weight == 0 && (n > 0 || from != to)) continue;
                weights[to].push_back(weight);
                terms[to].push_back(fields[n][from]);
                terms[to].back().accounting = nullptr;
            }
        }
        const auto accounting = under_one_ledger(fields[n])[0].accounting;
        is_known = is_known && accounting;
        if (is_known) ledger.carry(accounting->ledger, std::abs(factors[n]));
    }
    ComplexField sum{linear_combination(weights[0], terms[0], context),
                     linear_combination(weights[1], terms[1], context)};
    if (is_known)
        sum[0].accounting = sum[1].accounting =
            std::make_shared<const Accounting>(Accounting{ledger, complex_size(sum, sum[0].space->accuracy.norm)});
    return under_one_ledger(sum);
}

ComplexSource complex_product(const ComplexField& first, const ComplexField& second) {
    return {std::make_shared<const SumSource>(SumSource{{}, {{1, first[0], second[0]}, {-1, first[1], second[1]}}}),
            std::make_shared<const SumSource>(SumSource{{}, {{1, first[0], second[1]}, {1, first[1], second[0]}}})};
}

double complex_size(const ComplexField& field, Norm norm) {
    const auto& [geometry, accuracy] = *field[0].space;
    return std::hypot(size_of(*field[0].root, geometry, accuracy.order, norm),
                      size_of(*field[1].root, geometry, accuracy.order, norm));
}

std::vector<Field> parts_in(std::span<const ComplexField> fields) {
    std::vector<Field> parts(2 * fields.size());
    for (std::size_t n = 0; n < parts.size(); ++n) parts[n] = fields[n % fields.size()][n / fields.size()];
    return parts;
}

ComplexRows sesquilinear(const Rows& of_parts) {
    const std::size_t n_rows = of_parts.size() / 2;
    const std::size_t n_columns = of_parts.front().size() / 2;
    ComplexRows matrix(n_rows, std::vector<Complex>(n_columns));
    for (std::size_t i = 0; i < n_rows; ++i) {
        for (std::size_t j = 0; j < n_columns; ++j)
            matrix[i][j] = {of_parts[i][j] + of_parts[n_rows + i][n_columns + j],
                            of_parts[i][n_columns + j] - of_parts[n_rows + i][j]};
    }
    return matrix;
}

ComplexRows complex_inner_products(std::span<const ComplexField> left, std::span<const ComplexField> right,
                                   Context& context) {
    return sesquilinear(inner_products(parts_in(left), parts_in(right), context));
}

std::vector<ComplexField> complex_combinations(std::span<const ComplexField> fields, const ComplexRows& factors,
                                               Context& context) {
    std::vector<ComplexField> results(factors.front().size());
    for_each_index(context, "combine", results.size(), [&](std::size_t j) {
        std::vector<Complex> column(fields.size());
        for (std::size_t i = 0; i < column.size(); ++i) column[i] = factors[i][j];
        results[j] = complex_combination(column, fields, context);
    });
    return results;
}

}  // namespace greenleaf::internal::operators
