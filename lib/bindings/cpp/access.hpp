#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "facade/complex_functions.hpp"
#include "facade/deferred_field.hpp"
#include "facade/sources.hpp"
#include "greenleaf/complex.hpp"
#include "greenleaf/source.hpp"

// These instantiate a template for each dimension. An overloaded function needs its type, as an alias template.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define GREENLEAF_CLASS(name) \
    template name<1>;         \
    template name<2>;         \
    template name<3>;
#define GREENLEAF_FUNCTION(name)        \
    template decltype(name<1>) name<1>; \
    template decltype(name<2>) name<2>; \
    template decltype(name<3>) name<3>;
#define GREENLEAF_OVERLOAD(name, Type) \
    template Type<1> name<1>;          \
    template Type<2> name<2>;          \
    template Type<3> name<3>;
// NOLINTEND(bugprone-macro-parentheses)

namespace greenleaf::internal {

using namespace facade;

/// Converts between a public object and the data that it holds.
struct Access {
    template <class Public>
    static const auto& data(const Public& object) {
        return object.data_.get();
    }

    template <class Public, class Data>
    static Public wrap(std::shared_ptr<const Data> data) {
        return Public(Handle<Data>(std::move(data)));
    }

    template <int D>
    static const auto& parts(const ComplexFunction<D>& function) {
        return function.parts_;
    }

    template <int D>
    static ComplexFunction<D> of_parts(const std::array<Function<D>, 2>& parts) {
        return ComplexFunction<D>(parts);
    }
};

template <class Data>
std::shared_ptr<const Data> frozen(Data data) {
    return std::make_shared<const Data>(std::move(data));
}

template <int D>
const Field& field_of(const Function<D>& function) {
    return Access::data(function)->get();
}

template <int D>
std::vector<Field> fields_of(std::span<const Function<D>> functions) {
    std::vector<Field> fields(functions.size());
    std::ranges::transform(functions, fields.begin(), field_of<D>);
    return fields;
}

template <int D>
std::vector<RecipePtr> recipes_of(std::span<const greenleaf::Source<D>> sources) {
    std::vector<RecipePtr> recipes;
    for (const greenleaf::Source<D>& source : sources) recipes.push_back(Access::data(source));
    return recipes;
}

template <int D>
Function<D> as_function(DeferredField field) {
    return Access::wrap<Function<D>>(frozen(std::move(field)));
}

template <int D>
std::vector<Function<D>> as_functions(std::vector<Field> fields) {
    std::vector<Function<D>> functions;
    functions.reserve(fields.size());
    for (Field& field : fields) functions.push_back(as_function<D>(std::move(field)));
    return functions;
}

template <int D>
ComplexField complex_field_of(const ComplexFunction<D>& function) {
    return {field_of(Access::parts(function)[0]), field_of(Access::parts(function)[1])};
}

template <int D>
std::vector<ComplexField> complex_fields_of(const std::vector<ComplexFunction<D>>& functions) {
    std::vector<ComplexField> fields(functions.size());
    std::ranges::transform(functions, fields.begin(), complex_field_of<D>);
    return fields;
}

template <int D>
ComplexFunction<D> as_complex(const ComplexField& field) {
    return Access::of_parts<D>({as_function<D>(field[0]), as_function<D>(field[1])});
}

template <int D>
std::vector<ComplexFunction<D>> as_complex_set(std::span<const ComplexField> fields) {
    std::vector<ComplexFunction<D>> functions;
    functions.reserve(fields.size());
    for (const ComplexField& field : fields) functions.push_back(as_complex<D>(field));
    return functions;
}

template <int D>
greenleaf::Source<D> as_source(RecipePtr recipe) {
    return Access::wrap<greenleaf::Source<D>>(std::move(recipe));
}

template <int D>
VectorField<D> as_vector_field(const std::vector<Field>& fields) {
    return [&]<std::size_t... axis>(std::index_sequence<axis...>) {
        return VectorField<D>{as_function<D>(fields.at(axis))...};
    }(std::make_index_sequence<D>());
}

template <int D>
Vector as_vector(const Point<D>& point) {
    Vector vector{};
    std::ranges::copy(point, vector.begin());
    return vector;
}

template <int D>
std::vector<Vector> as_vectors(std::span<const Point<D>> points) {
    std::vector<Vector> vectors(points.size());
    std::ranges::transform(points, vectors.begin(), as_vector<D>);
    return vectors;
}

template <int D>
Counts as_counts(const PerAxis<std::size_t, D>& shape) {
    Counts counts{1, 1, 1};
    std::ranges::copy(shape, counts.begin());
    return counts;
}

template <int D>
Point<D> as_point(const Vector& vector) {
    Point<D> point{};
    std::copy_n(vector.begin(), D, point.begin());
    return point;
}

template <int D>
std::span<const double> as_rows(std::span<const Point<D>> points) {
    return {reinterpret_cast<const double*>(points.data()), D * points.size()};
}

template <int D>
Domain<D> as_domain(const Geometry& geometry) {
    return [&]<std::size_t... axis>(std::index_sequence<axis...>) {
        const Cell<D> cell{{as_point<D>(geometry.cell().vectors[axis])...}, as_point<D>(geometry.cell().origin)};
        return Domain<D>{as_point<D>(geometry.bounds().lower), as_point<D>(geometry.bounds().upper),
                         Boundaries<D>(geometry.given_walls()[axis]...),
                         geometry.lattice() != nullptr ? std::optional(cell) : std::nullopt,
                         as_point<D>(geometry.bloch())};
    }(std::make_index_sequence<D>());
}

}  // namespace greenleaf::internal

namespace greenleaf {

namespace facade = internal::facade;
using internal::Access;
using internal::as_function;
using internal::as_functions;
using internal::as_source;
using internal::as_vector_field;
using internal::field_of;
using internal::fields_of;
using internal::recipes_of;

}  // namespace greenleaf
