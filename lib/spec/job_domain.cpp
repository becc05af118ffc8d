#include "spec/job_domain.hpp"

#include <fmt/format.h>

#include <cmath>

#include "facade/molecules.hpp"
#include "molecule/cavity.hpp"
#include "spec/keys.hpp"
#include "spec/read_space.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::spec {
namespace {

bool domain_has(const Entry& job, std::string_view key) {
    const auto domain = job.find("domain");
    return domain && domain->find(key);
}

Box box_for_molecules(const Entry& job, std::span<const FunctionPart* const> files,
                      const std::vector<Cavity>& cavities) {
    const double tolerance = facade::make_space(all_space(), keys::read<Accuracy>(job))->accuracy.tolerance;
    const Recipe& first = *files.front()->from_file.front();
    Box box = first.extent(tolerance);
    for (const FunctionPart* file : files.subspan(1)) {
        if (const auto& extent = file->from_file.front()->extent) box = joined(box, extent(tolerance));
    }
    for (const Cavity& cavity : cavities)
        box = box_holding(box, first.layout.atoms, facade::cavity_for(first.layout.atoms, cavity));
    return box;
}

void move_walls(const Entry& job, JobDomain& domain) {
    const Vector& shift = domain.wall_shift;
    const Geometry own = domain.space->geometry;
    const UnitCell cell{own.cell().vectors, moved(own.cell().origin, 1, shift)};
    domain.space =
        facade::make_space(own.lattice() != nullptr ? Geometry::of_cell(3, cell, own.given_walls())
                                                    : Geometry(3, moved(own.box(), shift), own.given_walls()),
                           keys::read<Accuracy>(job));
    domain.layout.grid->first = moved(domain.layout.grid->first, 1, shift);
    for (Atom& atom : domain.layout.atoms) atom.at = domain.between_moved_walls(atom.at);
}

}  // namespace

Vector JobDomain::between_moved_walls(Vector point) const {
    if (wall_shift == Vector{}) return point;
    constexpr double rounding = 1e-6;  // Files give their lengths to six digits.
    const UnitCell cell = space->geometry.cell();
    const Vector place = components_in(dual_of(cell.vectors), moved(point, -1, cell.origin));
    const Vector shift = components_in(dual_of(cell.vectors), wall_shift);
    for (int axis = 0; axis < 3; ++axis) {
        const bool is_outside = std::abs(place[axis] - 0.5) > 0.5;
        const bool was_inside = std::abs(place[axis] + shift[axis] - 0.5) <= 0.5 + rounding;
        if (is_outside && was_inside && std::abs(shift[axis]) > rounding)
            point = moved(point, -std::floor(place[axis]), cell.vectors[axis]);
    }
    return point;
}

JobDomain choose_domain(const Entry& job, const FunctionParts& source, const std::vector<Cavity>& cavities,
                        const std::function<Box(const Box&)>& enlarged) {
    const std::vector<const FunctionPart*> files = files_among(source);
    JobDomain domain;
    if (files.empty()) {
        domain.space = read_space(job, std::nullopt);
    } else {
        const Recipe& first = *files.front()->from_file.front();
        const bool needs_box = !names_box(job) && first.extent && (first.why_periodic.empty() || has_free_walls(job));
        domain = {read_space(
                      job, needs_box ? Geometry(3, enlarged(box_for_molecules(job, files, cavities))) : first.geometry),
                  first.layout};
        if (!needs_box) domain.layout.view.reset();
        if (!names_box(job) && first.shift_into_vacuum) domain.wall_shift = first.shift_into_vacuum(*domain.space);
        if (domain.wall_shift != Vector{}) move_walls(job, domain);
    }
    SpaceData chosen = *domain.space;
    chosen.accuracy.walls_are_meant = domain_has(job, "boundary");
    domain.space = std::make_shared<const SpaceData>(chosen);
    return domain;
}

void require_known_walls(const Entry& job, const FunctionParts& source) {
    for (const FunctionPart* part : files_among(source)) {
        const Recipe& recipe = *part->from_file.front();
        if (recipe.why_periodic.empty() || !recipe.layout.grid || domain_has(job, "boundary") ||
            domain_has(job, "cell"))
            continue;
        part->entry.fail(
            fmt::format(R"({}: {}; give the domain's "boundary": "periodic" for a crystal, a list such as )"
                        R"(["periodic", "periodic", "free"] for a slab, or "free" if it stands alone)",
                        part->file.string(), recipe.why_periodic));
    }
}

Geometry all_space() {
    return {3, box_around(std::array{Atom{}}, farthest_point)};
}

bool has_free_walls(const Entry& job) {
    return domain_has(job, "boundary") && read_geometry(job, all_space()).given_walls() == Walls{};
}

}  // namespace greenleaf::internal::spec
