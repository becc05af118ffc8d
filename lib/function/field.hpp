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
    std::shared_ptr<const SingularPlaces>
        exempt{};  ///< Where the ledger does not hold; null if there is no such place.
};

/// Where a function may go on in another way than an operator takes it to.
struct Cuts {
    bool at_free_walls = false;  ///< It comes from an operator's result, which does not end with the box.
    bool across_faces = false;   ///< It comes from a formula or a callable that jumps across a periodic face.

    Cuts& operator|=(const Cuts& other) {
        return *this = {at_free_walls || other.at_free_walls, across_faces || other.across_faces};
    }
};

/// A scalar function: a redundant tree that never changes, so copies share it.
struct Field {
    SpacePtr space;
    std::shared_ptr<const Family> root;
    std::vector<std::string> warnings;               ///< What the user should know about how it was made.
    std::shared_ptr<const Accounting> accounting{};  ///< Null if nothing is known.
    Cuts cuts{};
    double terms = 0;  ///< If it is a sum, its terms' root mean squares added up, which show how far it has cancelled.
};

/// Adds those of `more` that `warnings` lacks.
void add_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more);

/// `field` as a member of `space`, which differs from its own at most in the tolerances.
inline Field in_space(const SpacePtr& space, Field field) {
    field.space = space;
    return field;
}

/// `field`, which must have an accounting, with a further `error` of its source in its estimate.
Field with_error(Field field, double error);

std::size_t n_leaves(const Field& field);
int depth(const Field& field);
std::size_t n_bytes(const Field& field);

double integral(const Field& field);
double dot(const Field& first, const Field& second);

/// The `max` norm is taken over a grid in each leaf, and so is a little low.
double norm(const Field& field, Norm kind = Norm::l2);

}  // namespace greenleaf::internal::function
