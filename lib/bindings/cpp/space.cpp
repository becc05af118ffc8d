#include "greenleaf/space.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/spaces.hpp"

namespace greenleaf {
namespace {

template <int D>
internal::SpacePtr space_of(const Domain<D>& domain, const Accuracy& accuracy) {
    internal::Walls walls{};
    for (int axis = 0; axis < D; ++axis) walls[axis] = domain.boundary.ends(axis);
    if (domain.cell) {
        internal::UnitCell cell{.origin = internal::as_vector<D>(domain.cell->origin)};
        for (int n = 0; n < D; ++n) cell.vectors[n] = internal::as_vector<D>(domain.cell->vectors[n]);
        return facade::make_space_in_cell(D, cell, walls, accuracy);
    }
    const internal::Box box{internal::as_vector<D>(domain.lower), internal::as_vector<D>(domain.upper)};
    return facade::make_space(D, box, walls, accuracy);
}

}  // namespace

template <int D>
Space<D>::Space(const Domain<D>& domain, const Accuracy& accuracy) : data_(space_of(domain, accuracy)) {}

template <int D>
Domain<D> Space<D>::domain() const {
    return internal::as_domain<D>(data_.get()->geometry);
}

template <int D>
Accuracy Space<D>::accuracy() const {
    return data_.get()->accuracy;
}

template class Space<1>;
template class Space<2>;
template class Space<3>;

}  // namespace greenleaf
