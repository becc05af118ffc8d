#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "function/error/ledger.hpp"
#include "function/space.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::function {

/// What is known of a function's error. The components of a vector field that were computed together have one between
/// them, which is that of the whole field.
struct Accounting {
    Ledger ledger;
    double size;  ///< That of the function, which a relative error is measured against.
};

/// A scalar function: a redundant tree that never changes, so copies share it.
struct Field {
    SpacePtr space;
    std::shared_ptr<const Family> root;
    std::vector<std::string> warnings;               ///< What the user should know about how it was made.
    std::shared_ptr<const Accounting> accounting{};  ///< Null if nothing is known.
};

/// Adds those of `more` that `warnings` lacks.
void add_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more);

/// `field` as a member of `space`, which differs from its own at most in the tolerances.
inline Field in_space(const SpacePtr& space, Field field) {
    field.space = space;
    return field;
}

std::size_t n_leaves(const Field& field);
int depth(const Field& field);
std::size_t n_bytes(const Field& field);

double integral(const Field& field);
double dot(const Field& first, const Field& second);

/// The `max` norm is taken over a grid in each leaf, and so is a little low.
double norm(const Field& field, Norm kind = Norm::l2);

}  // namespace greenleaf::internal::function
