#include "greenleaf/function.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/estimates.hpp"
#include "facade/functions.hpp"

namespace greenleaf {

template <int D>
Function<D>::Function(const Space<D>& space, double constant)
    : data_(internal::frozen(facade::constant(Access::data(space), constant))) {}

template <int D>
double Function<D>::operator()(const Point<D>& point) const {
    return facade::evaluate(*data_.get(), internal::as_vector<D>(point));
}

template <int D>
std::vector<double> Function<D>::operator()(std::span<const Point<D>> points, const Execution& execution) const {
    return facade::evaluate(*data_.get(), internal::as_vectors<D>(points), execution);
}

template <int D>
Space<D> Function<D>::space() const {
    return Access::wrap<Space<D>>(data_.get()->space);
}

template <int D>
std::size_t Function<D>::n_leaves() const {
    return facade::n_leaves(*data_.get());
}

template <int D>
int Function<D>::depth() const {
    return facade::depth(*data_.get());
}

template <int D>
std::vector<std::string> Function<D>::warnings() const {
    return data_.get()->warnings;
}

template <int D>
std::optional<double> Function<D>::error_estimate() const {
    const auto estimate = facade::error_estimate({data_.get().get(), 1});
    return estimate ? std::optional(estimate->total) : std::nullopt;
}

template <int D>
std::map<std::string, double> Function<D>::error_parts() const {
    const auto estimate = facade::error_estimate({data_.get().get(), 1});
    if (!estimate) return {};
    return {estimate->parts.begin(), estimate->parts.end()};
}

template <int D>
std::optional<double> Function<D>::error_at(const Point<D>& point) const {
    return facade::error_at(*data_.get(), internal::as_vector<D>(point));
}

template class Function<1>;
template class Function<2>;
template class Function<3>;

}  // namespace greenleaf
