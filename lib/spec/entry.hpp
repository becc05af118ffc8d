#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "basis/complex.hpp"
#include "formula/spelling.hpp"
#include "greenleaf/errors.hpp"
#include "spec/json.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::spec {

/// A value in a job, with the keys that lead to it. Keys and choices may have any letter case, and numbers may be in
/// quotes. A member that does not find what it asks for throws `InputError`, naming the keys and the value.
class Entry {
public:
    /// `json` must outlive the entry and all that are reached from it.
    explicit Entry(const Json& json, std::string path = {}) : json_(&json), path_(std::move(path)) {}

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool is_list() const;
    [[nodiscard]] bool is_text() const;
    [[nodiscard]] bool is_object() const;

    /// Refuses any other key, and any that is repeated.
    void allow_keys(const Names& keys) const;
    [[nodiscard]] std::optional<Entry> find(std::string_view key) const;

    /// `wanted` tells the user what to give if the key is missing.
    [[nodiscard]] Entry require(std::string_view key, std::string_view wanted) const;

    /// For a key that is known to be there.
    Entry operator[](std::string_view key) const { return require(key, "it"); }

    /// For an object whose keys the user chooses.
    [[nodiscard]] std::vector<std::pair<std::string, Entry>> members() const;
    [[nodiscard]] std::vector<Entry> items() const;
    [[nodiscard]] std::vector<Entry> one_or_many() const { return is_list() ? items() : std::vector{*this}; }

    [[nodiscard]] bool truth() const;
    [[nodiscard]] double number() const;
    [[nodiscard]] Complex complex_number() const;  ///< A number, or an object with "re" and "im".
    [[nodiscard]] double positive_number() const;
    [[nodiscard]] int count(int least = 1) const;
    [[nodiscard]] std::vector<double> numbers() const;
    [[nodiscard]] Vector point(int dimension) const;
    [[nodiscard]] const std::string& text() const;
    [[nodiscard]] std::string formula() const;  ///< Text, or a number as text.

    /// The index in `names` of this text. `what` completes "... is not ", as "an operator" does.
    [[nodiscard]] std::size_t choice(const Names& names, std::string_view what) const;

    [[noreturn]] void fail(std::string_view problem) const;
    [[noreturn]] void expected(std::string_view wanted) const;

    /// Runs `call` and puts this entry's keys before the message of any error.
    template <class Call>
    auto blame(Call call) const {
        try {
            return call();
        } catch (const InputError& error) {
            fail(error.what());
        } catch (const ToleranceError& error) {
            throw ToleranceError(path_ + ": " + error.what());
        }
    }

private:
    [[nodiscard]] const Json& object() const;
    [[nodiscard]] std::string path_to(std::string_view key) const;

    const Json* json_;
    std::string path_;
};

}  // namespace greenleaf::internal::spec
