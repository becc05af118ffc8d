// The inputs of the corrections: the details of the source's families.

#include "operator/sweep/inputs.hpp"
#include "tree/junction.hpp"

namespace greenleaf::internal::operators {
namespace {

class DetailInput final : public Input {
public:
    /// `path` says how the walls mirror `family`.
    DetailInput(const Round& round, const Family& family, const Path& path)
        : round_(round), family_(family), path_(path) {
        bound = family.detail;
    }

private:
    [[nodiscard]] Coefficients<Lanes> make(As<Lanes> /*precision*/) const override {
        return measured<Lanes>(detail(), 1);
    }

    /// A detail is a small difference, so it is computed in double precision here too.
    [[nodiscard]] Coefficients<SingleLanes> make(As<SingleLanes> /*precision*/) const override {
        const double unit = round_.plan.strongest(family_.key.level, TermGroup::both);
        auto entries = round_.pools.inputs.single.take();
        contraction_kernels().conversions.to_single(entries.get(), 1 / unit, detail().get(), family_.block.size());
        return measured<SingleLanes>(std::move(entries), unit);
    }

    [[nodiscard]] BlockPool<Lanes>::Lease detail() const {
        const auto& [geometry, accuracy] = round_.space;
        const Key& key = family_.key;
        auto entries = round_.pools.inputs.full.take();
        const std::span block(entries.get(), family_.block.size());
        interpolate(geometry, accuracy.order, find_family(round_.source, parent_key(key)).block.view(), key.level - 1,
                    key, block.data(), -1);
        add_scaled(block, 1, family_.block.view());
        if ((path_.mirrored | path_.negated) != 0) reflect(geometry, accuracy.order, path_, block);
        return entries;
    }

    template <class Entry>
    [[nodiscard]] Coefficients<Entry> measured(typename BlockPool<Entry>::Lease entries, double unit) const {
        const int dimension = round_.space.geometry.dimension();
        Coefficients<Entry> made{std::move(entries), bound, 0, round_.space.accuracy.order};
        if (blocks_are_large(dimension, made.order)) made.measure_tails(dimension, unit);
        return made;
    }

    const Round& round_;
    const Family& family_;
    Path path_;
};

}  // namespace

std::shared_ptr<Inputs> detail_inputs(const Round& round, int level) {
    const auto locate = [&round, level](const Index& at) -> std::unique_ptr<Input> {
        const Geometry& geometry = round.space.geometry;
        Key key{level, {}};
        Path path;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const std::int64_t n_families = std::int64_t{1} << geometry.depth(level - 1, axis);
            const Image image = image_of(walls_on(geometry, level, axis), n_families, at[axis]);
            if (image.of < 0) return nullptr;
            key.at[axis] = image.of;
            image.mark(path, axis);
        }
        const Family& family = find_family(round.source, key);
        return family.key.level == level ? std::make_unique<DetailInput>(round, family, path) : nullptr;
    };
    return std::make_shared<Inputs>(locate, 0);
}

}  // namespace greenleaf::internal::operators
