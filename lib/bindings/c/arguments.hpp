#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bindings/c/handles.hpp"
#include "spec/entry.hpp"

// The checks of a C function's arguments. `name` is that of the argument, and begins any message.

namespace greenleaf::internal::c {

/// Fortran passes empty text for an argument that is absent.
inline bool is_given(const char* text) {
    return text != nullptr && *text != '\0';
}

Json json_argument(const char* text, std::string_view name);

class Options {
public:
    /// Throws `InputError` for a key that is not in `allowed`.
    Options(const char* text, const Names& allowed);

    static Options with_execution(const char* text, Names more = {});
    static Options with_space(const char* text, Names more = {});

    [[nodiscard]] Entry entry() const { return Entry(json_, "options"); }
    [[nodiscard]] std::optional<Entry> find(std::string_view key) const { return entry().find(key); }
    [[nodiscard]] Execution execution() const;
    [[nodiscard]] ArrayOrder array_order() const;
    [[nodiscard]] SpacePtr space_in_box(int dimension, const double* lower, const double* upper) const;
    [[nodiscard]] SpacePtr space_in_cell(int dimension, const double* vectors) const;

    /// The space of a job with these keys, whose `domain` starts as given or whose file has that `geometry`.
    [[nodiscard]] SpacePtr space(Json::object_t domain, const std::optional<Geometry>& geometry) const;

private:
    Json json_;
};

/// For a call that has no other options.
inline Execution execution_of(const char* options) {
    return Options::with_execution(options).execution();
}

Counts grid_argument(const size_t* counts, const Geometry& geometry);
std::size_t count_argument(std::size_t count, std::string_view name);
std::vector<Field> set_argument(std::size_t count, greenleaf_function* const* functions, std::string_view name);
std::vector<RecipePtr> sources_argument(const SpaceData& space, std::size_t count, greenleaf_source* const* sources);

/// Both arrays may be null if there are no points.
std::span<const double> rows_argument(int dimension, std::size_t count, const double* points, const double* output);
std::vector<Vector> points_argument(int dimension, std::size_t count, const double* points, const double* output);

template <class Number>
void write_matrix(const std::vector<std::vector<Number>>& rows, Number* matrix) {
    required(matrix, "matrix");
    for (const std::vector<Number>& row : rows) matrix = std::ranges::copy(row, matrix).out;
}

/// The caller's places for new functions, which are all NULL until all are filled. A null array declines them.
class FunctionSlots {
public:
    FunctionSlots(greenleaf_function** places, std::size_t count);
    void fill(const std::vector<Field>& fields) const;

private:
    std::span<greenleaf_function*> places_;
};

/// The body of a C function that gives `count` functions.
template <class Make>
greenleaf_status give_functions(greenleaf_function** places, std::size_t count, const Make& make) noexcept {
    return status_of([&] {
        const FunctionSlots slots(required(places, "the array for the results"), count);
        slots.fill(make());
    });
}

/// The body of a C function that gives a function for each axis of the space of `handle`.
template <class Make>
greenleaf_status give_components(greenleaf_function** places, const void* handle, const Make& make) noexcept {
    int dimension = 0;
    const greenleaf_status status = greenleaf_dimension(handle, &dimension);
    return status != GREENLEAF_OK ? status : give_functions(places, dimension, make);
}

}  // namespace greenleaf::internal::c
