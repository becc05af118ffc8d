#include "scf/attraction.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/sources/gaussian_source.hpp"
#include "kernel/radial_kernel.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// In bohr. The Gaussians of 1/r that are narrower than this change krypton's energy by 1e-9.
constexpr double narrowest_gaussian = 1e-8;

/// The Gauss rule integrates 1/r over a box to 4^(-2 order) if the nucleus is this many sides away.
constexpr double quadrature_distance = 0.6;

double distance_to(const Box& box, const Vector& point) {
    const auto gap = [&](int axis) {
        return std::max({0.0, box.lower[axis] - point[axis], point[axis] - box.upper[axis]});
    };
    return std::hypot(gap(0), gap(1), gap(2));
}

/// Adds the nucleus's potential at the nodes of `box` to that lane of `values`.
void add_at_nodes(const Atom& atom, const Box& box, int order, int lane, Lanes* values) {
    std::array<std::array<double, max_order>, 3> squares{};
    for (int axis = 0; axis < 3; ++axis) {
        for (int n = 0; n < order; ++n) {
            const double place = std::lerp(box.lower[axis], box.upper[axis], basis_of(order).rule().nodes[n]);
            squares[axis][n] = std::pow(place - atom.at[axis], 2);
        }
    }
    for (int i = 0; i < order; ++i) {
        for (int j = 0; j < order; ++j) {
            for (int k = 0; k < order; ++k)
                (values++)->lane[lane] -= atom.charge / std::sqrt(squares[0][i] + squares[1][j] + squares[2][k]);
        }
    }
}

}  // namespace

Attraction::Attraction(SpacePtr space, std::span<const Atom> atoms)
    : space_(std::move(space)), atoms_(atoms.begin(), atoms.end()) {
    const Geometry& geometry = space_->geometry;
    const Mixture terms =
        RadialKernel::power(4 * std::numbers::pi, 1, 0, geometry.length()).terms(geometry, tuning::noise_floor);
    for (const Atom& atom : atoms_) {
        std::vector<Bump> bumps;
        for (const auto& [weight, width] : terms) {
            const double exponent = 0.5 / std::pow(width * geometry.length(), 2);
            if (width * geometry.length() < narrowest_gaussian) continue;
            bumps.push_back({atom.at, exponent, -atom.charge * weight * std::pow(exponent / std::numbers::pi, 1.5)});
        }
        gaussians_.push_back(gaussian_source(geometry, bumps));
    }
}

Block Attraction::projected(const Key& key) const {
    const Geometry& geometry = space_->geometry;
    const int order = space_->accuracy.order;
    const std::span<const Mode> kept = modes(3, order);
    Block values = Block::zeros(cube_size(3, order));
    Block near = Block::zeros(kept.size());
    std::vector<double> cube(values.size());
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!geometry.has_lane(key.level, lane)) continue;
        const Box box = geometry.box(key, lane);
        for (std::size_t n = 0; n < atoms_.size(); ++n) {
            if (distance_to(box, atoms_[n].at) > quadrature_distance * geometry.widest(key.level) * geometry.length()) {
                add_at_nodes(atoms_[n], box, order, lane, values.data());
                continue;
            }
            gaussians_[n]->project(box, order, cube);
            for (std::size_t m = 0; m < kept.size(); ++m) near[m].lane[lane] += cube[place_in_cube(kept[m], 3, order)];
        }
    }
    Block block = modes_of(*space_, key.level, values);
    add_scaled(block.view(), std::sqrt(geometry.volume_fraction(key.level)), near.view());
    return block;
}

Field Attraction::on(const Family& shape, Context& context) {
    const auto root = std::make_shared<Family>();
    extend(*root, shape);
    const std::vector<Family*> families = families_of(*root);
    std::map<Key, Block> blocks;
    for (const Family* family : families) {
        auto known = known_.extract(family->key);
        known ? void(blocks.insert(std::move(known))) : void(blocks[family->key]);
    }
    for_each_index(context, "nuclei", families.size(), [&](std::size_t n) {
        Block& block = blocks.at(families[n]->key);
        if (block.empty() && !is_all_split(*families[n])) block = projected(families[n]->key);
        families[n]->block = Block::copy_of(block.view(), n_modes(3, space_->accuracy.order));
    });
    known_ = std::move(blocks);
    make_redundant(*root, space_->geometry, space_->accuracy.order, context);
    return {space_, root, {}};
}

}  // namespace greenleaf::internal::scf
