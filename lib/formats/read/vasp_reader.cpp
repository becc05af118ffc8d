// VASP's files hold a POSCAR, the grid's counts and its values. More grids may follow, each after its counts. Between
// them come a CHGCAR's augmentation occupancies and the atoms' magnetic moments. A CHG repeats all that for each frame.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/limits.hpp"
#include "formats/read/elements.hpp"
#include "formats/read/grid_file.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

class VaspReader {
public:
    VaspReader(std::string_view text, std::string_view name, const FileOptions& options)
        : text_(text), lines_(text, name), options_(options) {}

    FunctionFile read(VaspKind kind, Context& context) {
        read_structure();
        const std::size_t n_frames = pass_to_last_frame();
        if (n_frames > 1) read_structure();
        lines_.expect("the grid's three counts");
        const Counts counts = counts_here();

        const std::vector<Part> parts = find_grids();
        const bool is_density = kind == VaspKind::density;
        const std::size_t chosen = chosen_component(
            lines_.name(), is_density ? options_.component.value_or(1) : options_.component, parts.size(),
            is_density ? "grid(s): the total density, then any magnetisation" : "grid(s), one for each spin");
        std::vector<double> values =
            transposed(read_values(parts[chosen], chosen + 1 < parts.size(), counts, context), counts, counts);
        const double volume = std::abs(signed_volume(cell_));
        for (std::size_t n = 0; is_density && n < values.size(); ++n) values[n] /= volume;
        if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
            lines_.refuse("the values overflow when they are divided by the cell's volume");

        FunctionFile file = grid_file(is_density ? "VASP density" : "VASP potential", unit_,
                                      grid_spanning({cell_}, all_periodic, counts, 3), atoms_, std::move(values));
        file.is_crystal.fill(true);
        file.description +=
            is_density ? "; electrons per cubic bohr" : "; values as in the file, which VASP writes in eV";
        if (n_frames > 1) file.description += fmt::format("; the last of {} frames", n_frames);
        if (parts.size() > 1) file.description += fmt::format("; grid {} of {}", chosen + 1, parts.size());
        return file;
    }

private:
    /// The text of one grid's values, and a reader at the line of its counts.
    struct Part {
        Lines counts;
        std::string_view text;
    };

    void read_structure() {
        atoms_.clear();
        lines_.skip();
        read_cell();
        read_atoms();
    }

    /// A frame is known by its line "Direct" or "Cartesian", which has as many lines before it as the first one's.
    std::size_t pass_to_last_frame() {
        const std::string_view word = mode_.words().front();
        std::size_t n_frames = 1;
        std::size_t last = 0;
        for (std::size_t at = text_.find(word, text_.size() - lines_.rest().size()); at != std::string_view::npos;
             at = text_.find(word, at + 1)) {
            const std::size_t before = text_.find_last_not_of(" \t", at - 1);
            if (text_[before] != '\n' || starts_with_number(word)) continue;
            ++n_frames;
            last = before;
        }
        if (n_frames == 1) return 1;
        for (std::size_t n = 1; n < mode_.number(); ++n) last = text_.rfind('\n', last - 1);
        lines_ = Lines(text_.substr(last + 1), lines_.name(), std::ranges::count(text_.substr(0, last + 1), '\n'));
        return n_frames;
    }

    /// The line of the scale has one factor, one for each of x, y and z, or minus the cell's volume.
    void read_cell() {
        lines_.expect("the scale");
        const double first = lines_.real(0, "the scale, after one line of comment,");
        const std::size_t n_factors = lines_.n_numbers();
        scales_ = n_factors == 3 ? lines_.vector(0, "a scale") : Vector{first, first, first};
        if (n_factors == 3 ? std::ranges::min(scales_) <= 0 : n_factors != 1 || first == 0)
            lines_.refuse("the scale must be one factor, three positive ones, or minus the cell's volume");
        for (Vector& vector : cell_) {
            lines_.expect("a lattice vector");
            vector = lines_.vector(0, "a lattice vector's component");
        }
        if (first < 0 && spans_a_volume(cell_)) scales_.fill(std::cbrt(-first / std::abs(signed_volume(cell_))));
        scales_ = stretched(scales_, bohr_per(unit_));
        for (Vector& vector : cell_) vector = scaled(vector);
        if (!spans_a_volume(cell_)) lines_.refuse("the lattice vectors span no volume");
    }

    [[nodiscard]] Vector scaled(const Vector& vector) const {
        return {scales_[0] * vector[0], scales_[1] * vector[1], scales_[2] * vector[2]};
    }

    /// VASP 4 names no elements. Later versions may name a potential, as in "Fe_pv/8c1f", and wrap long lists.
    void read_atoms() {
        std::vector<int> elements;
        for (lines_.expect("the elements"); lines_.n_numbers() == 0;
             lines_.expect("the number of each element's atoms")) {
            for (const std::string_view word : lines_.words())
                elements.push_back(atomic_number(word.substr(0, word.find_first_of("_/."))).value_or(0));
        }
        std::vector<int> numbers;
        for (; lines_.n_numbers() > 0; lines_.expect(R"("Direct" or "Cartesian")")) {
            for (std::size_t n = 0, count = lines_.n_numbers(); n < count; ++n)
                numbers.push_back(lines_.whole(n, "a number of atoms"));
        }
        elements.resize(numbers.size());
        const auto initial = [&] { return lower_case(lines_.line().substr(0, 1)); };
        if (initial() == "s") lines_.expect(R"("Direct" or "Cartesian")");
        mode_ = lines_;
        const bool is_cartesian = initial() == "c" || initial() == "k";
        for (std::size_t kind = 0; kind < numbers.size(); ++kind) {
            for (int n = 0; n < numbers[kind]; ++n) {
                lines_.expect("an atom's position");
                const Vector at = lines_.vector(0, "an atom's coordinate");
                atoms_.push_back(
                    {elements[kind], 1.0 * elements[kind], is_cartesian ? scaled(at) : combined(cell_, at)});
            }
        }
    }

    [[nodiscard]] Counts counts_here() const {
        Counts counts{};
        if (lines_.words().size() != 3 || lines_.line().find('.') != std::string_view::npos) {
            lines_.refuse(fmt::format("found {} where the grid's three counts should be, after {} atom(s)",
                                      in_quotes(lines_.line()), atoms_.size()));
        }
        for (int axis = 0; axis < 3; ++axis) counts[axis] = std::max(0, lines_.whole(axis, "a count of the grid"));
        lines_.refuse_if(grid_size_fault(counts, 3));
        return counts;
    }

    /// A grid ends at the augmentation occupancies, or where its counts come again.
    [[nodiscard]] std::vector<Part> find_grids() const {
        std::vector<Part> parts{{lines_, lines_.rest()}};
        bool is_open = true;
        std::size_t number = lines_.number();
        for (std::string_view rest = lines_.rest(); !rest.empty(); ++number) {
            const std::string_view from_here = rest;
            const std::string_view line = take_line(rest);
            if (line.find('.') != std::string_view::npos) continue;
            Lines here(from_here, lines_.name(), number);
            if (trim(line).empty() || !here.advance()) continue;
            const bool begins = here.words() == lines_.words();
            if (!begins && lower_case(here.words().front()) != "augmentation") continue;
            if (is_open) parts.back().text.remove_suffix(from_here.size());
            is_open = begins;
            if (begins) parts.push_back({here, rest});
        }
        return parts;
    }

    [[nodiscard]] std::vector<double> read_values(const Part& part, bool is_followed, const Counts& counts,
                                                  Context& context) const {
        std::vector<double> values = part.counts.numbers_in(part.text, context);
        const std::size_t n_extra = values.size() - n_points(counts);
        const bool has_moments = is_followed && (n_extra == atoms_.size() || n_extra == 3 * atoms_.size());
        require_whole_grid(part.counts, part.text, values.size() - (has_moments ? n_extra : 0), counts);
        return values;
    }

    std::string_view text_;
    Lines lines_;
    Lines mode_{{}, {}};  ///< This stands at the line "Direct" or "Cartesian".
    const FileOptions& options_;
    LengthUnit unit_ = options_.units.value_or(LengthUnit::angstrom);
    Vector scales_{};  ///< These convert the lengths along x, y and z to bohr.
    Frame cell_{};
    std::vector<Atom> atoms_;
};

}  // namespace

bool looks_like_vasp(std::string_view text) {
    take_line(text);
    if (!parse_number(take_line(text))) return false;
    for (int n = 0; n < 3; ++n) {
        Lines lines(take_line(text), "");
        if (!lines.advance() || lines.n_numbers() != 3) return false;
    }
    return true;
}

FunctionFile parse_vasp(std::string_view text, std::string_view name, VaspKind kind, const FileOptions& options,
                        Context& context) {
    return VaspReader(text, name, options).read(kind, context);
}

}  // namespace greenleaf::internal::formats
