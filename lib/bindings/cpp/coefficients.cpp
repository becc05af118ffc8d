#include "greenleaf/coefficients.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/coefficients.hpp"

namespace greenleaf {

using internal::as_point;

template <int D>
std::vector<Leaf<D>> leaves(const Function<D>& function, const Execution& execution) {
    const internal::Field& field = field_of(function);
    std::vector<Leaf<D>> all;
    for (auto& [box, depth, values] : facade::leaf_values(field, execution)) {
        Leaf<D>& leaf = all.emplace_back(Leaf<D>{as_point<D>(box.lower), as_point<D>(box.upper), depth});
        for (int axis = 0; axis < D; ++axis) {
            facade::SideRule rule = facade::side_rule(*field.space, box, axis);
            leaf.nodes[axis] = std::move(rule.nodes);
            leaf.weights[axis] = std::move(rule.weights);
        }
        leaf.values = std::move(values);
    }
    return all;
}

template <int D>
WaveletCoefficients<D> wavelet_coefficients(const Function<D>& function, const Execution& execution) {
    facade::WaveletNumbers numbers = facade::wavelet_numbers(field_of(function), execution);
    WaveletCoefficients<D> wavelets{std::move(numbers.scaling)};
    for (auto& [box, depth, coefficients] : numbers.details) {
        wavelets.details.push_back({as_point<D>(box.lower), as_point<D>(box.upper), depth, std::move(coefficients)});
    }
    return wavelets;
}

template std::vector<Leaf<1>> leaves(const Function<1>&, const Execution&);
template std::vector<Leaf<2>> leaves(const Function<2>&, const Execution&);
template std::vector<Leaf<3>> leaves(const Function<3>&, const Execution&);
template WaveletCoefficients<1> wavelet_coefficients(const Function<1>&, const Execution&);
template WaveletCoefficients<2> wavelet_coefficients(const Function<2>&, const Execution&);
template WaveletCoefficients<3> wavelet_coefficients(const Function<3>&, const Execution&);

}  // namespace greenleaf
