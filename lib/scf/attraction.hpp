#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "function/field.hpp"
#include "function/sources/source.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::scf {

/// An electron's potential energy among point nuclei. No tree resolves its poles, but its integral with a density needs
/// only its projection on that density's tree, which is exact here.
class Attraction {
public:
    Attraction(SpacePtr space, std::span<const Atom> atoms);

    /// The projection on the leaves of `shape`. Families that the last call had are not computed again.
    [[nodiscard]] Field on(const Family& shape, Context& context);

private:
    [[nodiscard]] Block projected(const Key& key) const;

    SpacePtr space_;
    std::vector<Atom> atoms_;
    std::vector<std::shared_ptr<const ProjectedSource>> gaussians_;  ///< For each atom, its potential as such a sum.
    std::map<Key, Block> known_;
};

}  // namespace greenleaf::internal::scf
