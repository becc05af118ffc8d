#include "formats/read/cube_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/numbers.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::formats {
namespace {

bool is_integer(double value) {
    return std::abs(value) <= std::numeric_limits<int>::max() && value == std::trunc(value);
}

/// The next line that is not blank, or nothing at the end.
std::string_view take_record(std::string_view& text) {
    std::string_view line = text.substr(0, 0);
    while (line.empty() && !text.empty()) line = trim(take_line(text));
    return line;
}

/// The numbers on an atom's line, of which the first may be spelt as a symbol. Empty if there is anything else.
std::vector<double> atom_columns(std::string_view line) {
    const std::string_view label = line.substr(0, line.find_first_of(" \t"));
    const std::optional<int> number = atomic_number(label);
    auto [columns, fault] = numbers_in(line.substr(number ? label.size() : 0));
    if (!fault.empty()) return {};
    if (number) columns.insert(columns.begin(), *number);
    return columns;
}

class CubeReader {
public:
    CubeReader(std::string_view text, std::string_view name) : text_(text), rest_(text), line_(text), name_(name) {}

    Cube read(const FileOptions& options, Context& context) {
        take_line(rest_);
        take_line(rest_);
        const int n_atoms = read_origin();
        const bool marked_angstrom = read_axes();
        read_atoms(std::abs(n_atoms));
        if (n_atoms < 0 || has_unannounced_labels()) read_orbital_labels();
        const LengthUnit unit = options.units.value_or(marked_angstrom ? LengthUnit::angstrom : LengthUnit::bohr);
        scale_lengths(bohr_per(unit));
        const std::size_t component = choose_component(options.component);

        std::string description =
            fmt::format("cube of {} with {} atom{}; {}", describe(header_.grid.counts, 3), header_.atoms.size(),
                        header_.atoms.size() == 1 ? "" : "s", describe_lengths(unit));
        if (n_components_ > 1) description += fmt::format("; component {} of {}", component + 1, n_components_);
        if (!labels_.empty()) description += fmt::format("; orbital {}", labels_[component]);
        std::vector<double> values = read_values(component, context);
        return {std::move(header_), std::move(values), std::move(description), !labels_.empty()};
    }

private:
    [[noreturn]] void fail_at(std::string_view place, std::string_view message) const {
        const auto line = 1 + std::count(text_.data(), place.data(), '\n');
        throw InputError(fmt::format("{}: line {}: {}", name_, line, message));
    }

    [[noreturn]] void fail_line(std::string_view expected) const {
        fail_at(line_, fmt::format("expected {}, but found {}", expected,
                                   line_.empty() ? "the end of the file" : in_quotes(line_)));
    }

    /// The next line that is not blank must have between `fewest` and `most` numbers, the first of them an integer.
    std::vector<double> read_record(std::size_t fewest, std::size_t most, std::string_view expected) {
        line_ = take_record(rest_);
        auto [values, fault] = numbers_in(line_);
        if (!fault.empty() || values.size() < fewest || values.size() > most || !is_integer(values[0])) {
            fail_line(expected);
        }
        return values;
    }

    int read_origin() {
        const auto record = read_record(4, 5, "a cube's number of atoms and its origin, after two lines of comments");
        header_.grid.first = {record[1], record[2], record[3]};
        if (record.size() == 5) {
            if (!is_integer(record[4]) || record[4] < 1) fail_line("a fifth field of 1 or more values per point");
            n_components_ = static_cast<std::size_t>(record[4]);
        }
        return static_cast<int>(record[0]);
    }

    /// Returns whether a negative count marks the lengths as angstrom.
    bool read_axes() {
        bool has_negative_count = false;
        std::array<Vector, 3> steps{};
        std::array<std::string_view, 3> lines;
        for (int axis = 0; axis < 3; ++axis) {
            const auto record = read_record(4, 4, fmt::format("the count and step vector along {}", axis_name(axis)));
            has_negative_count |= record[0] < 0;
            header_.grid.counts[axis] = static_cast<std::size_t>(std::abs(record[0]));
            steps[axis] = {record[1], record[2], record[3]};
            lines[axis] = line_;
        }
        if (!spans_a_volume(steps))
            fail_at(lines[0], "the three steps span no volume; none may be zero, or lie in the plane of the others");
        constexpr double rounding = 1e-5;  // one unit of the sixth decimal in a step of 0.1
        header_.grid = grid_along(header_.grid.counts, header_.grid.first, steps, 3, rounding);
        if (const auto fault = grid_size_fault(header_.grid.counts, 3)) fail_at(lines[0], *fault);
        return has_negative_count;
    }

    /// All lines must have the columns of the first, or one that had lost a coordinate would pass for a short one.
    void read_atoms(int n_atoms) {
        std::size_t n_columns = 0;
        for (int i = 1; i <= n_atoms; ++i) {
            line_ = take_record(rest_);
            const std::vector<double> columns = atom_columns(line_);
            if (i == 1) n_columns = columns.size();
            if (columns.size() != n_columns || n_columns < 4 || n_columns > 5 || !is_integer(columns[0])) {
                const char* charge = i == 1 ? "its charge or not, " : n_columns == 5 ? "its charge, " : "";
                fail_line(fmt::format("atom {} of {} as its element's number or symbol, {}x, y and z{}", i, n_atoms,
                                      charge, i == 1 ? "" : ", like atom 1"));
            }
            const double* at = &columns[n_columns - 3];
            header_.atoms.push_back({static_cast<int>(columns[0]), columns[n_columns - 4], {at[0], at[1], at[2]}});
        }
    }

    /// The program Molden writes an orbital's labels without the negative count of atoms that should announce them.
    [[nodiscard]] bool has_unannounced_labels() const {
        std::string_view rest = rest_;
        const std::string_view line = take_record(rest);
        if (line.find_first_not_of("0123456789 \t") != std::string_view::npos) return false;
        const std::vector<double> labels = numbers_in(line).values;
        return labels.size() > 1 && labels.front() == static_cast<double>(labels.size() - 1) &&
               numbers_in(rest).values.size() == n_points(header_.grid.counts) * (labels.size() - 1);
    }

    void read_orbital_labels() {
        constexpr std::string_view expected = "the number of orbitals and their labels, as the atom count is negative";
        labels_ = read_record(1, rest_.size(), expected);
        if (labels_[0] < 1) fail_line(expected);
        const auto n_orbitals = static_cast<std::size_t>(labels_[0]);
        labels_.erase(labels_.begin());
        while (labels_.size() < n_orbitals) {
            const auto more = read_record(1, n_orbitals - labels_.size(), expected);
            labels_.insert(labels_.end(), more.begin(), more.end());
        }
        if (labels_.size() != n_orbitals || !std::ranges::all_of(labels_, is_integer)) fail_line(expected);
        if (n_components_ != 1 && n_components_ != n_orbitals) {
            fail_line(fmt::format("{} orbitals, as line 3 has that many values per point", n_components_));
        }
        n_components_ = n_orbitals;
    }

    void scale_lengths(double factor) {
        const auto scale = [factor](Vector& vector) {
            for (double& length : vector) length *= factor;
        };
        scale(header_.grid.first);
        scale(header_.grid.step);
        if (header_.grid.skewed) std::ranges::for_each(*header_.grid.skewed, scale);
        for (Atom& atom : header_.atoms) scale(atom.at);
    }

    [[nodiscard]] std::size_t choose_component(std::optional<int> component) const {
        if (!component && n_components_ == 1) return 0;
        if (component && *component >= 1 && std::cmp_less_equal(*component, n_components_)) return *component - 1;
        const std::string orbitals =
            labels_.empty() ? "" : fmt::format(", for the orbitals {}", fmt::join(labels_, ", "));
        throw InputError(fmt::format("{}: has {} value{} per point{}; \"component\" must pick one from 1 to {}{}",
                                     name_, n_components_, n_components_ == 1 ? "" : "s", orbitals, n_components_,
                                     component ? fmt::format(", not {}", *component) : ""));
    }

    /// Memory is taken for the values that the file holds, never for those that its header claims.
    std::vector<double> read_values(std::size_t component, Context& context) const {
        auto [values, fault] = many_numbers_in(rest_, context);
        if (!fault.empty()) fail_at(fault, fmt::format("{} is not a finite number such as 1.5E-03", in_quotes(fault)));
        require_all_values(values.size());
        const std::size_t count = n_points(header_.grid.counts);
        if (n_components_ == 1) return std::move(values);
        for (std::size_t n = 0; n < count; ++n) values[n] = values[n * n_components_ + component];
        values.resize(count);
        values.shrink_to_fit();
        return std::move(values);
    }

    void require_all_values(std::size_t n_found) const {
        const std::size_t n_declared = n_points(header_.grid.counts) * n_components_;
        const std::string_view last_line = trim(text_).substr(trim(text_).size());
        if (n_found != n_declared) {
            fail_at(last_line, fmt::format("the file ends after {} values, but its header declares {} ({}{}); {}",
                                           n_found, n_declared, describe(header_.grid.counts, 3),
                                           n_components_ > 1 ? fmt::format(", {} per point", n_components_) : "",
                                           n_found < n_declared ? "it was cut short, or lacks an atom's line"
                                                                : "a count or the number of atoms is too small"));
        }
        if (ends_inside_a_number(rest_)) {
            fail_at(last_line, "the file seems to end inside its last value; if that is whole, add a line break");
        }
    }

    std::string_view text_;
    std::string_view rest_;
    std::string_view line_;  ///< The record that was read last.
    std::string_view name_;
    CubeHeader header_;
    std::size_t n_components_ = 1;
    std::vector<double> labels_;
};

}  // namespace

bool looks_like_cube(std::string_view text) {
    take_line(text);
    take_line(text);
    // The origin and the first axis are enough to tell, and leave other faults to be reported by their lines.
    for (int i = 0; i < 2; ++i) {
        const auto [values, fault] = numbers_in(take_record(text));
        if (!fault.empty() || values.size() < 4 || values.size() > 5 || !is_integer(values[0])) return false;
    }
    return true;
}

Cube parse_cube(std::string_view text, std::string_view name, const FileOptions& options, Context& context) {
    return CubeReader(text, name).read(options, context);
}

}  // namespace greenleaf::internal::formats
