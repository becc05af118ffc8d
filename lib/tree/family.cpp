#include "tree/family.hpp"

#include <algorithm>

#include "invariant.hpp"

namespace greenleaf::internal::tree {
namespace {

template <class Node>
void collect(Node& family, std::vector<Node*>& list) {
    list.push_back(&family);
    for (const std::unique_ptr<Family>& child : family.children) {
        if (child) collect<Node>(*child, list);
    }
}

}  // namespace

std::vector<const Family*> families_of(const Family& root) {
    std::vector<const Family*> list;
    collect(root, list);
    return list;
}

std::vector<Family*> families_of(Family& root) {
    std::vector<Family*> list;
    collect(root, list);
    return list;
}

std::vector<BoxRef> leaves_of(const Family& root, const Geometry& geometry) {
    std::vector<BoxRef> leaves;
    for (const Family* family : families_of(root)) {
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!family->children[lane] && geometry.has_lane(family->key.level, lane)) leaves.push_back({family, lane});
        }
    }
    return leaves;
}

int n_scales(const Family& root, const Geometry& geometry) {
    const auto level_of = [](const BoxRef& leaf) { return leaf.family->key.level; };
    const auto [coarsest, finest] = std::ranges::minmax(leaves_of(root, geometry), {}, level_of);
    return level_of(finest) - level_of(coarsest) + 1;
}

bool is_well_formed(const Family& root, const Geometry& geometry, std::size_t block_size) {
    if (root.block.size() != block_size || root.key.level > deepest_level) return false;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = root.children[lane].get();
        if (!geometry.has_lane(root.key.level, lane) && (child != nullptr || root.block[0].lane[lane] != 0))
            return false;
        if (child == nullptr) continue;
        if (child->key != child_key(root.key, lane) || !is_well_formed(*child, geometry, block_size)) return false;
    }
    return true;
}

void extend(Family& family, const Family& model) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!model.children[lane]) continue;
        if (!family.children[lane]) {
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = model.children[lane]->key;
        }
        extend(*family.children[lane], *model.children[lane]);
    }
}

const Family& find_family(const Family& root, const Key& key) {
    GREENLEAF_ASSERT(root.key.level <= key.level);
    const Family* family = &root;
    while (family->key.level < key.level) {
        const Family* child = family->children[lane_towards(key, family->key.level)].get();
        if (child == nullptr) break;
        family = child;
    }
    return *family;
}

}  // namespace greenleaf::internal::tree
