#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "function/space.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::function {

/// A scalar function: a redundant tree that never changes, so copies share it.
struct Field {
    SpacePtr space;
    std::shared_ptr<const Family> root;
    std::vector<std::string> warnings;  ///< What the user should know about how it was made.
};

std::size_t n_leaves(const Field& field);
int depth(const Field& field);
std::size_t n_bytes(const Field& field);

double integral(const Field& field);
double dot(const Field& first, const Field& second);

/// The `max` norm is taken over a grid in each leaf, and so is a little low.
double norm(const Field& field, Norm kind = Norm::l2);

}  // namespace greenleaf::internal::function
