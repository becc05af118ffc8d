#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "c/handles.hpp"
#include "job/json/entry.hpp"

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
    [[nodiscard]] Execution execution() const;
    [[nodiscard]] ArrayOrder array_order() const;
    [[nodiscard]] SpacePtr space(int dimension, const double* lower, const double* upper) const;

private:
    Json json_;
};

/// For a call that has no other options.
Execution execution_of(const char* options);

Counts grid_argument(const size_t* shape, const Geometry& geometry);

}  // namespace greenleaf::internal::c
