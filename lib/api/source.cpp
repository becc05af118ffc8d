#include "greenleaf/source.hpp"

#include <fmt/core.h>

#include <cmath>

#include "api/access.hpp"
#include "api/recipe.hpp"
#include "formula/formula.hpp"
#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sources/gaussian_source.hpp"
#include "function/sources/grid_source.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf {
namespace internal {
namespace {

using Warnings = Recipe::Warnings;
using SampledPtr = std::shared_ptr<const SampledSource>;

class CallableSource final : public SampledSource {
public:
    CallableSource(GridSampler sampler, std::vector<Hint> hints)
        : sampler_(std::move(sampler)), hints_(std::move(hints)) {}

    Doubt sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        sampler_(grid, values);
        return {};
    }
    [[nodiscard]] bool is_bounded() const override { return false; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    GridSampler sampler_;
    std::vector<Hint> hints_;
};

template <int D>
std::vector<Hint> hints_of(const std::vector<Feature<D>>& features) {
    const auto is_finite = [](double value) { return std::isfinite(value); };
    std::vector<Hint> hints;
    for (const Feature<D>& feature : features) {
        if (!std::ranges::all_of(feature.at, is_finite) || !is_finite(feature.width) || feature.width < 0) {
            throw InputError(fmt::format("features[{}]: give a finite place and a width of 0 or more", hints.size()));
        }
        hints.push_back({as_vector<D>(feature.at), feature.width});
    }
    return hints;
}

/// For a source that is the same in every space.
Recipe fixed_recipe(Source source) {
    return {[source = std::move(source)](const SpacePtr&, Context&, Warnings&) { return source; }};
}

Recipe function_recipe(const Field& field) {
    Recipe recipe = fixed_recipe(field);
    recipe.space = field.space;
    recipe.geometry = field.space->geometry;
    return recipe;
}

Recipe samples_recipe(std::span<const double> values, const Counts& counts) {
    std::size_t n_expected = 1;
    bool overflowed = false;
    for (const std::size_t count : counts) overflowed |= __builtin_mul_overflow(n_expected, count, &n_expected);
    if (overflowed || n_expected != values.size()) {
        throw InputError(fmt::format("found {} samples; give as many as the product of the shape", values.size()));
    }
    const auto prepare = [counts, copy = std::vector(values.begin(), values.end())](
                             const SpacePtr& space, Context& context, Warnings& warnings) -> Source {
        const GridSource spline = grid_source(*space, samples_spanning(space->geometry, counts, copy), context);
        warnings.insert(warnings.end(), spline.warnings.begin(), spline.warnings.end());
        return spline.source;
    };
    return {.prepare = prepare, .layout = {counts, std::nullopt}};
}

Recipe file_recipe(const std::filesystem::path& path, const ReadOptions& given, int dimension) {
    CubeOptions options;
    if (given.units == CubeUnits::bohr) options.units = LengthUnit::bohr;
    if (given.units == CubeUnits::angstrom) options.units = LengthUnit::angstrom;
    if (given.component != 0) options.component = given.component;
    Call call({});
    const auto file = frozen(read_function_file(path, options, call.context));
    if (file->dimension != dimension) {
        throw InputError(fmt::format("{}: its function has {} dimension(s), not {}; read it as a Source<{}>",
                                     file->name, file->dimension, dimension, file->dimension));
    }
    if (file->fields.size() > 1) {
        throw InputError(
            fmt::format("{}: this is a vector field; give a component, or use load_vector_field", file->name));
    }
    const auto prepare = [file](const SpacePtr& space, Context& context, Warnings& warnings) {
        const FileSources sources = sources_of(*file, *space, context);
        warnings.insert(warnings.end(), sources.warnings.begin(), sources.warnings.end());
        return sources.components.front();
    };
    return {.prepare = prepare, .geometry = file->geometry, .layout = file->layout};
}

Recipe product_recipe(const std::shared_ptr<const Recipe>& factor, const Field& field) {
    if (factor->space) require_same_space(*factor->space, *field.space);
    Recipe recipe = function_recipe(field);
    recipe.prepare = [factor, field](const SpacePtr& /*space*/, Context& context, Warnings& warnings) -> Source {
        const Source source = factor->prepare(field.space, context, warnings);
        if (const auto* sampled = std::get_if<SampledPtr>(&source)) return ProductSource{*sampled, field};
        return multiply(decompose(field.space, source, context), field, context);
    };
    return recipe;
}

template <int D>
greenleaf::Source<D> as_source(Recipe recipe) {
    return Access::wrap<greenleaf::Source<D>>(frozen(std::move(recipe)));
}

}  // namespace

Field with_warnings(Field field, const Warnings& warnings) {
    for (const std::string& warning : warnings) {
        if (std::ranges::count(field.warnings, warning) == 0) field.warnings.push_back(warning);
    }
    return field;
}

}  // namespace internal

template <int D>
Source<D>::Source(const Function<D>& function)
    : data_(internal::frozen(internal::function_recipe(internal::field_of(function)))) {}

template <int D>
Source<D> Source<D>::from_sampler(internal::GridSampler sampler, const std::vector<Feature<D>>& features) {
    const auto source =
        std::make_shared<const internal::CallableSource>(std::move(sampler), internal::hints_of(features));
    return internal::as_source<D>(internal::fixed_recipe(source));
}

template <int D>
Source<D> Source<D>::batch(Batch callable, const std::vector<Feature<D>>& features) {
    if (!callable) throw InputError("the batch's callable is empty; give one that fills in the values");
    const auto sampler = [fill = internal::frozen(std::move(callable))](const internal::Grid& grid,
                                                                        std::span<double> values) {
        std::vector<Point<D>> points;
        points.reserve(values.size());
        internal::for_each_point<D>(grid, [&](const Point<D>& point) { points.push_back(point); });
        (*fill)(points, values.first(points.size()));
    };
    return from_sampler(sampler, features);
}

template <int D>
Source<D> Source<D>::formula(std::string_view text, const std::map<std::string, std::string>& defines,
                             const std::vector<Feature<D>>& features) {
    const internal::FloatMode mode;
    internal::check_definitions(defines);
    const auto source = internal::formula_source(internal::Formula(text, defines, D), internal::hints_of(features));
    return internal::as_source<D>(internal::fixed_recipe(source));
}

template <int D>
Source<D> Source<D>::gaussians(const std::vector<Gaussian<D>>& terms) {
    std::vector<internal::Bump> bumps;
    bumps.reserve(terms.size());
    for (const Gaussian<D>& term : terms)
        bumps.push_back({internal::as_vector<D>(term.at), term.exponent, term.amplitude});
    return internal::as_source<D>({[bumps](const internal::SpacePtr& space, internal::Context&, internal::Warnings&) {
        return internal::Source(internal::gaussian_source(space->geometry, bumps, space->accuracy.norm));
    }});
}

template <int D>
Source<D> Source<D>::samples(std::span<const double> values, const PerAxis<std::size_t, D>& shape) {
    internal::Counts counts{1, 1, 1};
    std::ranges::copy(shape, counts.begin());
    return internal::as_source<D>(internal::samples_recipe(values, counts));
}

template <int D>
Source<D> Source<D>::file(const std::filesystem::path& path, const ReadOptions& options) {
    return internal::as_source<D>(internal::file_recipe(path, options, D));
}

template <int D>
Domain<D> Source<D>::domain() const {
    const auto& geometry = data_.get()->geometry;
    if (!geometry) throw InputError("only a cube file or a function has a domain of its own; give the box yourself");
    return internal::as_domain<D>(*geometry);
}

template <int D>
Source<D> Source<D>::times(const Function<D>& function) const {
    return internal::as_source<D>(internal::product_recipe(data_.get(), internal::field_of(function)));
}

template <int D>
Function<D> project(const Space<D>& space, const std::type_identity_t<Source<D>>& source, const Execution& execution) {
    internal::Call call(execution);
    const internal::SpacePtr& data = internal::Access::data(space);
    internal::Warnings warnings;
    const internal::Source prepared = internal::Access::data(source)->prepare(data, call.context, warnings);
    return internal::as_function<D>(
        internal::with_warnings(internal::decompose(data, prepared, call.context), warnings));
}

template class Source<1>;
template class Source<2>;
template class Source<3>;
template Function<1> project(const Space<1>&, const Source<1>&, const Execution&);
template Function<2> project(const Space<2>&, const Source<2>&, const Execution&);
template Function<3> project(const Space<3>&, const Source<3>&, const Execution&);

}  // namespace greenleaf
