#include "greenleaf/function.hpp"

#include <fmt/core.h>

#include <cmath>

#include "api/access.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf {
namespace {

class ConstantSource final : public internal::ProjectedSource {
public:
    explicit ConstantSource(double value) : value_(value) {}

    double project(const internal::Box& /*box*/, int /*order*/, std::span<double> coefficients) const override {
        std::ranges::fill(coefficients, 0);
        coefficients.front() = value_;
        return 0;
    }

private:
    double value_;
};

internal::Field constant_field(const internal::SpacePtr& space, double value) {
    if (!std::isfinite(value)) throw InputError(fmt::format("the constant is {}; give a finite number", value));
    internal::Call call({.max_threads = 1});
    internal::Field field = internal::decompose(space, std::make_shared<const ConstantSource>(value), call.context);
    field.warnings.clear();  // a zero that was asked for is no surprise
    return field;
}

}  // namespace

template <int D>
Function<D>::Function(const Space<D>& space, double constant)
    : data_(internal::frozen(constant_field(internal::Access::data(space), constant))) {}

template <int D>
double Function<D>::operator()(const Point<D>& point) const {
    const internal::FloatMode mode;
    return internal::evaluate(*data_.get(), internal::as_vector<D>(point));
}

template <int D>
std::vector<double> Function<D>::operator()(std::span<const Point<D>> points, const Execution& execution) const {
    internal::Call call(execution);
    std::vector<internal::Vector> vectors(points.size());
    std::ranges::transform(points, vectors.begin(), internal::as_vector<D>);
    return internal::evaluate(*data_.get(), vectors, call.context);
}

template <int D>
Space<D> Function<D>::space() const {
    return internal::Access::wrap<Space<D>>(data_.get()->space);
}

template <int D>
std::size_t Function<D>::n_leaves() const {
    return internal::n_leaves(*data_.get());
}

template <int D>
int Function<D>::depth() const {
    return internal::depth(*data_.get());
}

template <int D>
std::vector<std::string> Function<D>::warnings() const {
    return data_.get()->warnings;
}

template class Function<1>;
template class Function<2>;
template class Function<3>;

}  // namespace greenleaf
