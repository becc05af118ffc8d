#include "tree/redundant.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/modes.hpp"
#include "invariant.hpp"
#include "tasks/graph.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::tree {
namespace {

/// One lane of a parent, in memory of its own, so that siblings never write to one cache line.
using Column = std::vector<double>;

class Upsweep {
public:
    Upsweep(const Geometry& geometry, int order, Context& context)
        : geometry_(geometry), order_(order), graph_(context, "redundant tree") {}

    void run(Family& root) {
        Column unused;
        add(root, unused);
        graph_.run();
    }

private:
    Graph::Task add(Family& family, Column& column) {
        const auto columns = std::make_shared<std::array<Column, n_lanes>>();
        std::array<Graph::Task, n_lanes> children{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            Family* child = family.children[lane].get();
            if (child != nullptr && has_own_task(*child)) children[lane] = add(*child, (*columns)[lane]);
        }
        const auto body = [this, &family, &column, columns] {
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!family.children[lane]) continue;
                Column& projection = (*columns)[lane];
                if (projection.empty()) projection = project(*family.children[lane]);
                for (std::size_t m = 0; m < projection.size(); ++m) family.block[m].lane[lane] = projection[m];
            }
            column = project(family);
        };
        return graph_.add("project up", body, children);
    }

    /// A small family without children is projected in its parent's task.
    static bool has_own_task(const Family& family) {
        return family.block.size() >= tuning::sweeps::large_block ||
               std::ranges::any_of(family.children, [](const auto& child) { return child != nullptr; });
    }

    /// Sets the family's norms and detail, and returns its projection on its parent box.
    Column project(Family& family) const {
        const LaneValues squares = squared_norms(family.block.view());
        std::ranges::transform(squares, family.norms.begin(), [](double square) { return std::sqrt(square); });
        const double whole = std::accumulate(squares.begin(), squares.end(), 0.0);
        const int level = family.key.level;
        if (level == 0) {
            family.detail = std::sqrt(whole);
            return {};
        }

        Column column = projection_of(geometry_, order_, family.block.view(), family.key, level - 1);
        // Pythagoras's theorem gives the detail, unless the difference is lost in rounding noise.
        const double rest = whole - std::transform_reduce(column.begin(), column.end(), column.begin(), 0.0);
        if (rest >= tuning::noise_floor * whole) {
            family.detail = std::sqrt(rest);
        } else {
            Block parent(column.size());
            const int lane = lane_towards(family.key, level - 1);
            for (std::size_t m = 0; m < column.size(); ++m) parent[m].lane[lane] = column[m];
            Block difference = interpolate(geometry_, order_, parent.view(), level - 1, family.key);
            add_scaled(difference.view(), -1, family.block.view());
            family.detail = norm_of(difference.view());
        }
        return column;
    }

    const Geometry& geometry_;
    int order_;
    Graph graph_;
};

}  // namespace

void make_redundant(Family& root, const Geometry& geometry, int order, Context& context) {
    GREENLEAF_ASSERT(is_well_formed(root, geometry, n_modes(geometry.dimension(), order)));
    Upsweep(geometry, order, context).run(root);
}

}  // namespace greenleaf::internal::tree
