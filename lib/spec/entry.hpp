#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "greenleaf/errors.hpp"
#include "spec/json.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::spec {

using Names = std::vector<std::string_view>;

/// `did you mean "x"?` if one of `names` is near `name`, and otherwise a list of them all.
std::string suggest(std::string_view name, const Names& names);

/// A value in a job, with the keys that lead to it. Keys and choices may have any letter case, and numbers may be in
/// quotes. A member that does not find what it asks for throws `InputError`, naming the keys and the value.
class Entry {
public:
    /// `json` must outlive the entry and all that are reached from it.
    explicit Entry(const Json& json, std::string path = {}) : json_(&json), path_(std::move(path)) {}

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool is_list() const { return json_->as<Json::List>() != nullptr; }
    [[nodiscard]] bool is_text() const { return json_->as<std::string>() != nullptr; }
    [[nodiscard]] bool is_object() const { return json_->as<Json::Object>() != nullptr; }

    /// Refuses any other key, and any that is repeated.
    void allow_keys(const Names& keys) const;
    [[nodiscard]] std::optional<Entry> find(std::string_view key) const;

    /// `wanted` tells the user what to give if the key is missing.
    [[nodiscard]] Entry require(std::string_view key, std::string_view wanted) const;

    /// For an object whose keys the user chooses.
    [[nodiscard]] std::vector<std::pair<std::string, Entry>> members() const;
    [[nodiscard]] std::vector<Entry> items() const;

    [[nodiscard]] bool truth() const;
    [[nodiscard]] double number() const;
    [[nodiscard]] double positive_number() const;
    [[nodiscard]] int count() const;  ///< A whole number from 1 up.
    [[nodiscard]] std::vector<double> numbers() const;
    [[nodiscard]] Vector point(int dimension) const;
    [[nodiscard]] const std::string& text() const;
    [[nodiscard]] std::string formula() const;  ///< Text, or a number as text.

    /// The index in `names` of this text. `what` completes "... is not ", as "an operator" does.
    [[nodiscard]] std::size_t choice(const Names& names, std::string_view what) const;

    [[noreturn]] void fail(std::string_view problem) const;
    [[noreturn]] void expected(std::string_view wanted) const;

    /// Runs `call` and puts this entry's keys before its complaint.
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
    [[nodiscard]] const Json::Object& object() const;
    [[nodiscard]] std::string path_to(std::string_view key) const;

    const Json* json_;
    std::string path_;
};

}  // namespace greenleaf::internal::spec
