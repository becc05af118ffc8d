#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "formats/bytes.hpp"
#include "formats/glf_layout.hpp"
#include "formats/limits.hpp"
#include "formats/text.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::formats {
namespace {

/// The pickles of release 0.2.0 begin with this. They differ from version 3 only in the space and the ledger.
constexpr std::string_view old_pickle_magic = "Greenleaf snapshot 1\n";

/// Another program may have written the file and its checksum, so every number is checked too.
class GlfReader {
public:
    explicit GlfReader(std::string_view bytes) : rest_(bytes), is_old_pickle_(bytes.starts_with(old_pickle_magic)) {
        if (!is_old_pickle_) check_preamble();
        rest_.remove_suffix(sizeof(std::uint32_t));
        if (checksum(rest_) != from_bytes<std::uint32_t>(&bytes[rest_.size()]))
            throw InputError("does not match its checksum; it was altered or damaged after it was saved");
        take(is_old_pickle_ ? old_pickle_magic.size() : preamble_size);
        if (!is_old_pickle_) version_ = from_bytes<std::uint32_t>(&bytes[glf_magic.size()]);
        if (version_ < 1 || version_ > version_with_contents) {
            throw InputError(
                fmt::format("is in version {} of the format, and this Greenleaf reads up to version {}; update it",
                            version_, version_with_contents));
        }
        if (version_ == version_with_contents) contents_ = static_cast<Contents>(take_code("kind of contents", 0, 2));
        has_estimates_ = version_ == version_with_contents ? take_code("mark of estimates", 0, 1) == 1
                                                           : version_ == version_with_estimates;
        space_ = is_old_pickle_ ? take_old_space() : take_space();
        n_coefficients_ = n_modes(space_->geometry.dimension(), space_->accuracy.order);
    }

    [[nodiscard]] const SpacePtr& space() const { return space_; }

    [[nodiscard]] Contents contents() const { return contents_; }

    std::vector<Field> take_components(Contents wanted, Context& context) {
        constexpr std::array names{"a real function", "a complex function", "the orbitals of the task scf"};
        if (contents_ != wanted) {
            throw InputError(fmt::format("holds {}, where {} should be", names[static_cast<int>(contents_)],
                                         names[static_cast<int>(wanted)]));
        }
        const std::uint32_t count = version_ == version_with_contents ? take<std::uint32_t>()
                                    : is_old_pickle_                  ? 1
                                                                      : take_code("number of components", 1, 3);
        const std::uint32_t n_parts = contents_ == Contents::complex_parts ? 2 : 1;
        if (contents_ == Contents::orbitals ? count == 0
                                            : count != n_parts && count != n_parts * space_->geometry.dimension())
            throw InputError(fmt::format("has {} components in {}D", count, space_->geometry.dimension()));
        std::vector<Field> components;
        while (components.size() < count) components.push_back(take_field(context));
        if (!rest_.empty()) throw InputError(fmt::format("has {} bytes after its last component", rest_.size()));
        return components;
    }

private:
    void check_preamble() const {
        if (rest_.empty() || !glf_magic.starts_with(rest_.substr(0, glf_magic.size())))
            throw InputError("does not begin as a saved function does; it is damaged, or was copied as text");
        if (rest_.size() < preamble_size + sizeof(std::uint32_t)) throw InputError("was cut short inside its header");
        if (const auto length = from_bytes<std::uint64_t>(&rest_[length_offset]); length != rest_.size()) {
            throw InputError(fmt::format("has {} bytes, but was saved with {}; it was {}", rest_.size(), length,
                                         rest_.size() < length ? "cut short" : "altered"));
        }
    }

    std::string_view take(std::size_t n_bytes) {
        if (rest_.size() < n_bytes) throw InputError("declares more data than it holds");
        return std::exchange(rest_, rest_.substr(n_bytes)).substr(0, n_bytes);
    }

    template <class Number = double>
    Number take() {
        return from_bytes<Number>(take(sizeof(Number)).data());
    }

    std::uint32_t take_count() { return has_estimates_ ? take<std::uint32_t>() : take<std::uint8_t>(); }
    std::string take_text() { return printable(take(take<std::uint32_t>())); }

    int take_code(std::string_view what, std::uint32_t least, std::uint32_t most) {
        const std::uint32_t value = is_old_pickle_ ? take<std::uint32_t>() : take<std::uint8_t>();
        if (value >= least && value <= most) return static_cast<int>(value);
        throw InputError(fmt::format("its {} is {}, but must be from {} to {}", what, value, least, most));
    }

    bool take_flag() {
        const std::uint32_t flag = take_count();
        if (flag > 1) throw InputError(fmt::format("has {} where a flag must be 0 or 1", flag));
        return flag == 1;
    }

    double take_size() {
        const double size = take();
        if (!(size >= 0)) throw InputError(fmt::format("has an error or a norm of {}", size));
        return size;
    }

    SpacePtr take_space() {
        const int dimension = take_code("dimension", 1, 3);
        Accuracy accuracy;
        accuracy.order = take_code("order", min_order, max_order);
        accuracy.max_depth = take_code("depth limit", 0, deepest_level);
        accuracy.norm = norm_codes[take_code("norm", 0, 2)];
        accuracy.tolerance = take();
        accuracy.absolute_tolerance = take();
        if (has_estimates_) accuracy.max_memory_gb = take();
        const bool has_cell = version_ > 1 && take_code("mark of a cell", 0, 1) == 1;
        UnitCell cell;
        for (int n = 0; has_cell && n < dimension; ++n) {
            cell.origin[n] = take();
            for (int axis = 0; axis < dimension; ++axis) cell.vectors[n][axis] = take();
        }
        Box box;
        Walls walls{};
        std::array<int, 3> delays{};
        Vector bloch{};
        for (int axis = 0; axis < dimension; ++axis) {
            box.lower[axis] = take();
            box.upper[axis] = take();
            walls[axis] = wall_codes[take_code("kind of wall", 0, 3)];
            if (version_ > 1) walls[axis].upper = wall_codes[take_code("kind of wall", 0, 3)];
            delays[axis] = take<std::uint8_t>();
            if (version_ == version_with_contents) bloch[axis] = take();
        }
        const Geometry geometry =
            has_cell ? Geometry::of_cell(dimension, cell, walls) : Geometry(dimension, box, walls);
        for (int axis = 0; axis < dimension; ++axis) {
            const Box& brick = geometry.box();
            const double difference =
                std::abs(box.lower[axis] - brick.lower[axis]) + std::abs(box.upper[axis] - brick.upper[axis]);
            if (!(difference <= 1e-9 * (geometry.length() + std::abs(brick.lower[axis]))))
                throw InputError("its box is not the one that its cell calls for");
            if (delays[axis] != delay_of(geometry, axis)) {
                throw InputError(fmt::format("leaves {} whole on {} levels, where its box calls for {}",
                                             axis_name(axis), delays[axis], delay_of(geometry, axis)));
            }
        }
        return make_space(geometry.with_bloch(bloch), accuracy);
    }

    /// A cell adds 4 to the dimension. An axis's code is its lower wall's, plus 4 times its XOR with the upper one's.
    SpacePtr take_old_space() {
        const int shape = take_code("dimension", 1, 7);
        const int dimension = shape % 4;
        const bool has_cell = shape > 4;
        UnitCell cell;
        Box box;
        Walls walls{};
        for (int axis = 0; axis < dimension; ++axis) {
            box.lower[axis] = cell.origin[axis] = take();
            if (!has_cell) box.upper[axis] = take();
            for (int n = 0; has_cell && n < dimension; ++n) cell.vectors[axis][n] = take();
            const int code = take_code("kind of wall", 0, 15);
            walls[axis] = {wall_codes[code % 4], wall_codes[(code % 4) ^ (code / 4)]};
        }
        const Accuracy accuracy{take(), take(), norm_codes[take_code("norm", 0, 2)], take<int>(), take<int>(), take()};
        return make_space(has_cell ? Geometry::of_cell(dimension, cell, walls) : Geometry(dimension, box, walls),
                          accuracy);
    }

    Ledger take_ledger() {
        constexpr std::array old_parts{"source",   "kernel", "homes",   "compression",
                                       "skipping", "result", "pruning", "rounding"};
        Ledger::Parts parts;
        for (std::size_t n = 0, count = is_old_pickle_ ? old_parts.size() : take_count(); n < count; ++n) {
            const std::string name = is_old_pickle_ ? old_parts[n] : take_text();
            parts[name] = take_size();
        }
        return Ledger(space_->accuracy.norm, std::move(parts));
    }

    Field take_field(Context& context) {
        Field field{.space = space_, .root = {}, .warnings = {}};
        for (std::uint32_t n = take_count(); n > 0; --n) field.warnings.push_back(take_text());
        if (has_estimates_ && take_flag())
            field.accounting = std::make_shared<const Accounting>(Accounting{take_ledger(), take_size()});
        if (!has_estimates_) {
            // One byte of such a file can stand for a whole family, so the families are counted before they are made.
            n_tree_bytes_ += GlfReader(*this).skip_family(0) * (sizeof(Family) + n_coefficients_ * sizeof(Lanes));
            if (const auto fault = memory_fault(n_tree_bytes_)) throw InputError("its tree " + *fault);
        }
        std::unique_ptr<Family> root = take_family({}, context);
        if (!has_estimates_) make_redundant(*root, space_->geometry, space_->accuracy.order, context);
        field.root = std::move(root);
        return field;
    }

    static void check_level(int level) {
        if (level > deepest_level) throw InputError(fmt::format("its tree is deeper than {} levels", deepest_level));
    }

    /// Returns the number of families that it passed.
    std::size_t skip_family(int level) {
        check_level(level);
        std::size_t n_families = 1;
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!space_->geometry.has_lane(level, lane)) continue;
            if (take_flag()) {
                n_families += skip_family(level + 1);
            } else {
                take(n_coefficients_ * sizeof(double));
            }
        }
        return n_families;
    }

    std::unique_ptr<Family> take_family(const Key& key, const Context& context) {
        context.check_stop();
        check_level(key.level);
        auto family = std::make_unique<Family>();
        family->key = key;
        family->block = Block::zeros(n_coefficients_);
        if (has_estimates_) family->detail = take_size();
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (has_estimates_) {
                family->norms[lane] = take_size();
                family->errors[lane] = take_size();
            }
            if (!space_->geometry.has_lane(key.level, lane)) continue;
            if (has_estimates_) take_coefficients(family->block, lane);
            if (take_flag()) {
                family->children[lane] = take_family(child_key(key, lane), context);
            } else if (!has_estimates_) {
                take_coefficients(family->block, lane);
            }
        }
        return family;
    }

    void take_coefficients(Block& block, int lane) {
        for (Lanes& mode : block.view()) {
            mode.lane[lane] = take();
            if (!std::isfinite(mode.lane[lane])) throw InputError("has a coefficient that is not finite");
        }
    }

    std::string_view rest_;
    bool is_old_pickle_;
    std::uint32_t version_ = version_with_estimates;
    Contents contents_ = Contents::components;
    bool has_estimates_ = false;
    SpacePtr space_;
    std::size_t n_coefficients_ = 0;
    std::size_t n_tree_bytes_ = 0;
};

}  // namespace

Contents contents_of_glf(std::string_view bytes, std::string_view name) {
    return naming(name, [&] { return GlfReader(bytes).contents(); });
}

std::vector<Field> decode_glf(std::string_view bytes, std::string_view name, Context& context, Contents wanted) {
    return naming(name, [&] { return GlfReader(bytes).take_components(wanted, context); });
}

SpacePtr decode_glf_space(std::string_view bytes, std::string_view name) {
    return naming(name, [&] { return GlfReader(bytes).space(); });
}

}  // namespace greenleaf::internal::formats
