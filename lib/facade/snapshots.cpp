#include "facade/snapshots.hpp"

#include <cstdint>
#include <utility>

#include "basis/modes.hpp"
#include "facade/spaces.hpp"
#include "formats/bytes.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/system_memory.hpp"

// Structs are taken apart by structured bindings, so that a new member stops the build until it is saved too.

namespace greenleaf::internal::facade {
namespace {

constexpr std::string_view snapshot_mark = "Greenleaf snapshot 1\n";

/// An axis's code is its lower wall's, plus this many times the bits in which the upper one's differs.
constexpr int n_boundaries = 4;

/// A cell's dimension is saved with this added, and its origin and vectors stand in place of the corners.
constexpr int in_cell = 4;

class SnapshotWriter {
public:
    void put_space(const SpaceData& space) {
        const auto& [geometry, accuracy] = space;
        const bool has_cell = geometry.lattice() != nullptr;
        put_count(geometry.dimension() + (has_cell ? in_cell : 0));
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            put(geometry.cell().origin[axis]);
            if (!has_cell) put(geometry.box().upper[axis]);
            for (int n = 0; has_cell && n < geometry.dimension(); ++n) put(geometry.cell().vectors[axis][n]);
            const auto& [lower, upper] = geometry.given_walls()[axis];
            put_count(static_cast<int>(lower) + n_boundaries * (static_cast<int>(lower) ^ static_cast<int>(upper)));
        }
        const auto& [tolerance, absolute_tolerance, kind, order, max_depth, max_memory_gb] = Accuracy(accuracy);
        put(tolerance);
        put(absolute_tolerance);
        put_count(kind);
        put_count(order);
        put_count(max_depth);
        put(max_memory_gb == default_memory_gb() ? 0 : max_memory_gb);
    }

    void put_field(const Field& field) {
        const auto& [space, root, warnings, accounting, cuts, terms] = field;
        put_space(*space);
        put_count(warnings.size());
        for (const std::string& warning : warnings) {
            put_count(warning.size());
            bytes_ += warning;
        }
        put_count(accounting != nullptr);
        if (accounting) {
            // The ledger's measured share steers only the call that kept it.
            const auto& [ledger, size, exempt] = *accounting;
            for (const ErrorPart part : error_part::standard) put(ledger[part]);
            put(size);
        }
        put_family(*root, space->geometry);
    }

    std::string sealed() && {
        append_bytes(bytes_, checksum(bytes_));
        return std::move(bytes_);
    }

private:
    void put(double number) { append_bytes(bytes_, number); }

    template <class Integer>
    void put_count(Integer count) {
        append_bytes(bytes_, static_cast<std::uint32_t>(count));
    }

    void put_family(const Family& family, const Geometry& geometry) {
        const auto& [key, block, children, norms, detail, errors] = family;
        put(detail);
        for (int lane = 0; lane < n_lanes; ++lane) {
            put(norms[lane]);
            put(errors[lane]);
            if (!geometry.has_lane(key.level, lane)) continue;
            for (const Lanes& mode : block.view()) put(mode.lane[lane]);
            put_count(children[lane] != nullptr);
            if (children[lane]) put_family(*children[lane], geometry);
        }
    }

    std::string bytes_{snapshot_mark};
};

class SnapshotReader {
public:
    explicit SnapshotReader(std::string_view bytes) : rest_(bytes) {
        if (!bytes.starts_with(snapshot_mark)) {
            throw InputError("the data is damaged, or from a later version of Greenleaf; make it anew, or upgrade");
        }
        rest_.remove_suffix(sizeof(std::uint32_t));
        require(checksum(rest_) == from_bytes<std::uint32_t>(bytes.data() + rest_.size()));
        take_text(snapshot_mark.size());
    }

    SpacePtr take_space() {
        const int shape = take_count(in_cell + 3);
        const int dimension = shape % in_cell;
        const bool has_cell = shape > in_cell;
        UnitCell cell;
        Box box;
        Walls walls{};
        for (int axis = 0; axis < dimension; ++axis) {
            box.lower[axis] = cell.origin[axis] = take();
            if (!has_cell) box.upper[axis] = take();
            for (int n = 0; has_cell && n < dimension; ++n) cell.vectors[axis][n] = take();
            const int code = take_count(n_boundaries * n_boundaries - 1);
            walls[axis] = {static_cast<Boundary>(code % n_boundaries),
                           static_cast<Boundary>((code % n_boundaries) ^ (code / n_boundaries))};
        }
        const Accuracy accuracy{take(), take(), take_choice(Norm::h1), take_count(), take_count(), take()};
        return has_cell ? make_space_in_cell(dimension, cell, walls, accuracy)
                        : facade::make_space(dimension, box, walls, accuracy);
    }

    Field take_field(const Call& call) {
        Field field{.space = take_space(), .root = {}, .warnings = {}};
        for (int n = take_count(); n > 0; --n) field.warnings.emplace_back(take_text(take_count()));
        if (take_count(1) == 1) {
            Ledger::Parts parts{};
            for (const ErrorPart part : error_part::standard) parts.emplace(part, take());
            const Ledger ledger(field.space->accuracy.norm, parts);
            field.accounting = std::make_shared<const Accounting>(Accounting{ledger, take()});
        }
        field.root = take_family({}, *field.space, call.context());
        require(rest_.empty());
        return field;
    }

private:
    static void require(bool holds) {
        if (!holds) throw InputError("the data is damaged; make it anew");
    }

    std::string_view take_text(std::size_t size) {
        require(size <= rest_.size());
        return std::exchange(rest_, rest_.substr(size)).substr(0, size);
    }

    double take() { return from_bytes<double>(take_text(sizeof(double)).data()); }

    int take_count(std::uint32_t most = INT32_MAX) {
        const auto count = from_bytes<std::uint32_t>(take_text(sizeof(std::uint32_t)).data());
        require(count <= most);
        return static_cast<int>(count);
    }

    template <class Choice>
    Choice take_choice(Choice last) {
        return static_cast<Choice>(take_count(static_cast<std::uint32_t>(last)));
    }

    std::unique_ptr<Family> take_family(const Key& key, const SpaceData& space, const Context& context) {
        context.check_stop();
        require(key.level <= deepest_level);
        auto family = std::make_unique<Family>();
        family->key = key;
        family->block = Block::zeros(n_modes(space.geometry.dimension(), space.accuracy.order));
        family->detail = take();
        for (int lane = 0; lane < n_lanes; ++lane) {
            family->norms[lane] = take();
            family->errors[lane] = take();
            if (!space.geometry.has_lane(key.level, lane)) continue;
            for (Lanes& mode : family->block.view()) mode.lane[lane] = take();
            if (take_count(1) == 1) family->children[lane] = take_family(child_key(key, lane), space, context);
        }
        return family;
    }

    std::string_view rest_;
};

}  // namespace

std::string snapshot(const SpaceData& space) {
    SnapshotWriter writer;
    writer.put_space(space);
    return std::move(writer).sealed();
}

std::string snapshot(const Field& field) {
    SnapshotWriter writer;
    writer.put_field(field);
    return std::move(writer).sealed();
}

SpacePtr restore_space(std::string_view bytes) {
    return SnapshotReader(bytes).take_space();
}

Field restore_field(std::string_view bytes, const Call& call) {
    return SnapshotReader(bytes).take_field(call);
}

}  // namespace greenleaf::internal::facade
