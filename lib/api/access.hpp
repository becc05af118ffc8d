#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "function/field.hpp"
#include "greenleaf/function.hpp"
#include "tasks/context.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal {

using namespace job;

/// The way between a public object and what it holds.
struct Access {
    template <class Public>
    static const auto& data(const Public& object) {
        return object.data_.get();
    }

    template <class Public, class Data>
    static Public wrap(std::shared_ptr<const Data> data) {
        return Public(Handle<Data>(std::move(data)));
    }
};

template <class Data>
std::shared_ptr<const Data> frozen(Data data) {
    return std::make_shared<const Data>(std::move(data));
}

/// One call of the API. Its own arithmetic, too, must not depend on the caller's rounding or set off its traps.
struct Call {
    explicit Call(const Execution& execution) : context(execution) { context.check_stop(); }
    FloatMode mode;
    Context context;
};

template <int D>
const Field& field_of(const Function<D>& function) {
    return *Access::data(function);
}

/// Throws `InputError` unless they share a space.
template <int D>
std::vector<Field> fields_of(std::span<const Function<D>> functions) {
    std::vector<Field> fields;
    for (const Function<D>& function : functions) {
        fields.push_back(field_of(function));
        require_same_space(*fields.front().space, *fields.back().space);
    }
    return fields;
}

template <int D>
Function<D> as_function(Field field) {
    return Access::wrap<Function<D>>(frozen(std::move(field)));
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
Domain<D> as_domain(const Geometry& geometry) {
    Domain<D> domain;
    for (int axis = 0; axis < D; ++axis) {
        domain.lower[axis] = geometry.box().lower[axis];
        domain.upper[axis] = geometry.box().upper[axis];
        domain.boundary[axis] = geometry.wall(axis);
    }
    return domain;
}

}  // namespace greenleaf::internal
