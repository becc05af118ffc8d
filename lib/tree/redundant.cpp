#include "tree/redundant.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/modes.hpp"
#include "invariant.hpp"
#include "tasks/graph.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Pythagoras gives a detail to two digits if its square is at least this part of the block's.
constexpr double least_trusted_detail = 1e-12;

/// A family of fewer modes than this takes under 10 microseconds, so childless ones join their parent's task.
constexpr std::size_t smallest_own_task = 400;

/// One lane of a parent, apart from it, so that siblings never write to one cache line.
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

    static bool has_own_task(const Family& family) {
        return family.block.size() >= smallest_own_task ||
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
        const double rest = whole - std::transform_reduce(column.begin(), column.end(), column.begin(), 0.0);
        if (rest >= least_trusted_detail * whole) {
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
