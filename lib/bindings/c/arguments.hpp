#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include <nlohmann/json.hpp>
#include "bindings/c/handles.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::c {

/// `name` is that of the argument, and begins any complaint.
Json json_argument(const char* text, std::string_view name);

/// A call's options. Null or empty text gives the defaults.
class Options {
public:
    /// Throws `InputError` for a key that is not in `allowed`.
    Options(const char* text, const Names& allowed);

    /// Each with `more` added.
    static Names execution_keys(Names more = {});
    static Names space_keys(Names more = {});

    [[nodiscard]] std::optional<Entry> find(std::string_view key) const { return Entry(json_, "options").find(key); }
    [[nodiscard]] Entry entry() const { return Entry(json_, "options"); }
    [[nodiscard]] Execution execution() const;
    [[nodiscard]] ArrayOrder array_order() const;
    [[nodiscard]] SpacePtr space(int dimension, const double* lower, const double* upper) const;
    [[nodiscard]] SpacePtr space_in_cell(int dimension, const double* vectors) const;

private:
    /// A job has the same keys, but keeps some in its domain, to which `domain` is the start.
    [[nodiscard]] Json as_job(Json::object_t domain) const;

    Json json_;
};

/// For a call that has no other options.
Execution execution_of(const char* options);

Counts grid_argument(const size_t* shape, const Geometry& geometry);
std::size_t count_argument(std::size_t count, std::string_view name);
std::vector<Field> set_argument(std::size_t count, greenleaf_function* const* functions, std::string_view name);

/// Both arrays may be null if there are no points.
std::vector<Vector> points_argument(int dimension, std::size_t count, const double* points, const double* output);

/// The caller's places for new functions, which are all NULL until all are filled.
class FunctionSlots {
public:
    FunctionSlots(greenleaf_function** places, std::size_t count, std::string_view name);
    void fill(const std::vector<Field>& fields) const;

private:
    std::span<greenleaf_function*> places_;
};

}  // namespace greenleaf::internal::c
