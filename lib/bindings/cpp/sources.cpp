// Spaces, and the sources in them.

#include "bindings/cpp/access.hpp"
#include "bindings/cpp/read_options.hpp"
#include "facade/at_points.hpp"
#include "facade/complex_sources.hpp"
#include "facade/file_sources.hpp"
#include "facade/spaces.hpp"
#include "function/cells/frames.hpp"
#include "greenleaf/source.hpp"
#include "greenleaf/space.hpp"

namespace greenleaf {
namespace {

template <int D>
internal::SpacePtr space_without_phases(const Domain<D>& domain, const Accuracy& accuracy) {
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

template <int D>
internal::SpacePtr space_of(const Domain<D>& domain, const Accuracy& accuracy) {
    const internal::SpacePtr plain = space_without_phases(domain, accuracy);
    return domain.bloch == Point<D>{} ? plain : facade::with_bloch(*plain, internal::as_vector<D>(domain.bloch));
}

template <int D>
std::vector<internal::Hint> hints_of(const std::vector<Feature<D>>& features) {
    std::vector<internal::Hint> hints;
    hints.reserve(features.size());
    for (const Feature<D>& feature : features) hints.push_back({internal::as_vector<D>(feature.at), feature.width});
    return hints;
}

/// The engine's points always have three coordinates.
template <int D>
internal::BatchCallable on_vectors(typename Source<D>::Batch callable) {
    if constexpr (D == 3) {
        return callable;
    } else {
        if (!callable) return {};
        return [fill = std::move(callable)](std::span<const internal::Vector> vectors, std::span<double> values) {
            std::vector<Point<D>> points(vectors.size());
            std::ranges::transform(vectors, points.begin(), internal::as_point<D>);
            fill(points, values);
        };
    }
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

template <int D>
PerAxis<Point<D>, D> Space<D>::frame() const {
    PerAxis<Point<D>, D> axes{};
    for (int n = 0; n < D; ++n) axes[n] = internal::as_point<D>(internal::frame_of(data_.get()->geometry)[n]);
    return axes;
}

template <int D>
Gaussian<D> Gaussian<D>::with_charge(const Point<D>& at, double exponent, double charge) {
    return {at, exponent, facade::bump_with_charge(D, internal::as_vector<D>(at), exponent, charge).amplitude};
}

template <int D>
Source<D>::Source(const Function<D>& function) : data_(facade::from_function(field_of(function))) {}

template <int D>
Source<D> Source<D>::from_sampler(internal::GridSampler sampler, const std::vector<Feature<D>>& features) {
    const std::vector<internal::Hint> hints = hints_of(features);
    return as_source<D>(facade::from_callable(D, std::move(sampler), hints));
}

template <int D>
Source<D> Source<D>::batch(Batch callable, const std::vector<Feature<D>>& features) {
    return as_source<D>(facade::from_batch(D, on_vectors<D>(std::move(callable)), hints_of(features)));
}

template <int D>
Source<D> Source<D>::formula(std::string_view text, const std::map<std::string, std::string>& defines,
                             const std::vector<Feature<D>>& features) {
    return as_source<D>(facade::from_formula(D, text, defines, hints_of(features)));
}

template <int D>
Source<D> Source<D>::gaussians(const std::vector<Gaussian<D>>& terms) {
    std::vector<internal::Bump> bumps;
    bumps.reserve(terms.size());
    for (const Gaussian<D>& term : terms) {
        bumps.push_back({internal::as_vector<D>(term.at), term.exponent, term.amplitude});
    }
    return as_source<D>(facade::from_gaussians(D, std::move(bumps)));
}

template <int D>
Source<D> Source<D>::points(std::span<const Point<D>> at, std::span<const double> charges) {
    return as_source<D>(facade::from_points(D, {reinterpret_cast<const double*>(at.data()), D * at.size()}, charges));
}

template <int D>
Source<D> Source<D>::points(const std::filesystem::path& path, const ReadOptions& options) {
    return as_source<D>(facade::from_point_file(path, D, internal::file_options_of(options).units));
}

template <int D>
std::vector<Point<D>> Source<D>::places() const {
    const std::vector<internal::Vector> found = facade::places_of_points({&data_.get(), 1});
    std::vector<Point<D>> all(found.size());
    std::ranges::transform(found, all.begin(), internal::as_point<D>);
    return all;
}

template <int D>
Source<D> Source<D>::samples(std::span<const double> values, const PerAxis<std::size_t, D>& shape) {
    return as_source<D>(facade::from_samples(D, values, internal::as_counts<D>(shape)));
}

template <int D>
Source<D> Source<D>::file(const std::filesystem::path& path, const ReadOptions& options, const Execution& execution) {
    return as_source<D>(facade::from_scalar_file(D, path, internal::file_options_of(options), execution));
}

template <int D>
Domain<D> Source<D>::domain() const {
    return internal::as_domain<D>(facade::domain_of(*data_.get()));
}

template <int D>
Source<D> Source<D>::times(const Function<D>& function) const {
    return as_source<D>(facade::times(data_.get(), field_of(function)));
}

template <int D>
Source<D> Source<D>::sum(const std::vector<double>& factors, const std::vector<Source>& terms) {
    return as_source<D>(facade::sum_of(factors, recipes_of<D>(terms)));
}

template <int D>
Source<D>::Source(const ComplexFunction<D>& function)
    : data_(facade::from_complex_function(internal::complex_field_of(function))) {}

template <int D>
Source<D> Source<D>::complex_samples(std::span<const Complex> values, const PerAxis<std::size_t, D>& shape) {
    return as_source<D>(facade::from_complex_array(D, values, internal::as_counts<D>(shape)));
}

template <int D>
Source<D> Source<D>::times(const ComplexFunction<D>& function) const {
    return as_source<D>(facade::complex_times(data_.get(), internal::complex_field_of(function)));
}

template <int D>
Source<D> Source<D>::complex_sum(const std::vector<Complex>& factors, const std::vector<Source>& terms) {
    return as_source<D>(facade::complex_sum_of(factors, recipes_of<D>(terms)));
}

template <int D>
Function<D> project(const Space<D>& space, const std::type_identity_t<Source<D>>& source, const Execution& execution) {
    return as_function<D>(facade::project(Access::data(space), *Access::data(source), execution));
}

GREENLEAF_CLASS(class Space)
GREENLEAF_CLASS(struct Gaussian)
GREENLEAF_CLASS(class Source)
GREENLEAF_FUNCTION(project)

}  // namespace greenleaf
