#include "operator/sweep/inputs.hpp"

#include <cmath>

#include "tree/junction.hpp"

namespace greenleaf::internal::operators {

Inputs::Inputs(const SpaceData& space, const Family& source, int level, bool details, BlockPool& pool)
    : space_(space), source_(source), level_(level), details_(details), pool_(pool) {}

const Inputs::Place* Inputs::locate(const Index& at) const {
    Path path;
    const Family* holder = details_ ? holder_at(at, path) : nullptr;
    if (details_ && holder == nullptr) return nullptr;
    const std::scoped_lock lock(mutex_);
    const auto [entry, is_new] = places_.try_emplace(at);
    if (is_new) {
        entry->second.at = at;
        entry->second.bound = holder != nullptr ? holder->detail : projection_bound(at);
    }
    return entry->second.bound > 0 ? &entry->second : nullptr;
}

SweepInput Inputs::fetch(const Place& place) const {
    const Made& made = place.made.get([&] {
        Block block = details_ ? detail_at(place.at) : projection_at(place.at);
        const double norm = details_ ? place.bound : norm_of(block.view());
        return Made{std::move(block), norm};
    });
    return {made.block.data(), made.norm};
}

Graph::Task Inputs::fetch_in(Graph& graph, const Place& place) const {
    const std::scoped_lock lock(mutex_);
    Graph::Task& task = places_.at(place.at).making;
    if (task == nullptr) task = graph.add("gather", [self = shared_from_this(), &place] { (void)self->fetch(place); });
    return task;
}

double Inputs::projection_bound(const Index& at) const {
    double square = 0;
    for (const auto& [family, lane] : locate_junction(space_.geometry, source_, level_, at).holders) {
        if (family != nullptr) square += family->norms[lane] * family->norms[lane];
    }
    return std::sqrt(square);
}

/// The source's family that appears at `at`, if it has one.
const Family* Inputs::holder_at(const Index& at, Path& path) const {
    const Geometry& geometry = space_.geometry;
    Key key{level_, {}};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Ends walls = geometry.splits(level_, axis) ? geometry.walls(axis) : Boundary::free;
        const Image image = image_of(walls, std::int64_t{1} << geometry.depth(level_ - 1, axis), at[axis]);
        if (image.of < 0) return nullptr;
        key.at[axis] = image.of;
        image.mark(path, axis);
    }
    const Family& family = find_family(source_, key);
    return family.key.level == level_ ? &family : nullptr;
}

Block Inputs::projection_at(const Index& at) const {
    Block block = pool_.take(source_.block.size());
    gather_junction(space_.geometry, space_.accuracy.order, level_,
                    locate_junction(space_.geometry, source_, level_, at), block.data());
    return block;
}

Block Inputs::detail_at(const Index& at) const {
    const Geometry& geometry = space_.geometry;
    const int order = space_.accuracy.order;
    Path path;
    const Family& holder = *holder_at(at, path);
    const Family& parent = find_family(source_, parent_key(holder.key));
    Block block = pool_.take(holder.block.size());
    interpolate(geometry, order, parent.block.view(), level_ - 1, holder.key, block.data());
    scale(block.view(), -1);
    add_scaled(block.view(), 1, holder.block.view());
    if ((path.mirrored | path.negated) != 0) return image_of(geometry, order, block.view(), path);
    return block;
}

}  // namespace greenleaf::internal::operators
