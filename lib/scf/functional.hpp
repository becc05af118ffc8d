#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "layers.hpp"

struct xc_func_type;

namespace greenleaf::internal::scf {

/// An exchange-correlation functional from libxc, with its share of exact exchange. Any thread may use it.
class Functional {
public:
    /// Throws `InputError`, naming the part, for an unknown name or one that needs more than the density's gradient.
    Functional(std::string_view method, int n_spins);

    [[nodiscard]] double exact_exchange() const { return exact_exchange_; }

    /// The columns of `evaluate` for each spin: the density, and its three derivatives if they are needed.
    /// Hartree-Fock has none.
    [[nodiscard]] int n_columns() const { return n_columns_; }

    /// Replaces each of those columns by the derivative of the energy's density with respect to it, and writes the
    /// energy's density in one more column. A closed shell has one set of columns, for the whole density.
    void evaluate(std::span<const std::span<double>> columns) const;

private:
    void add_part(std::string_view name);

    int n_spins_;
    int n_columns_ = 0;
    double exact_exchange_ = 0;
    std::vector<std::shared_ptr<xc_func_type>> parts_;
};

}  // namespace greenleaf::internal::scf
