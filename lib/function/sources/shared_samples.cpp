#include "function/sources/shared_samples.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace greenleaf::internal::function {
namespace {

/// Limits on the cache, in bytes and as a fraction of the call's memory. They suffice for a small molecule. Once the
/// cache is full, each source samples further boxes for itself.
constexpr double most_bytes_cached = 64e6;
constexpr double most_of_the_limit = 1.0 / 32;

}  // namespace

class SharedSamples::Cached final : public SampledSource {
public:
    Cached(std::shared_ptr<const SampledSource> inner, SharedSamples& owner)
        : inner_(std::move(inner)), owner_(owner) {}

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        std::vector<double> key;
        for (const std::span<const double> part : {grid[0], grid[1], grid[2], {box.lower}, {box.upper}})
            key.insert(key.end(), part.begin(), part.end());
        if (const Samples* known = find(key)) {
            std::ranges::copy(known->values, values.begin());
            return known->report;
        }
        const Roughness report = inner_->sample(box, grid, values);
        const std::scoped_lock lock(owner_.mutex_);
        owner_.room_ -= static_cast<double>(values.size_bytes() + key.size() * sizeof(double) + sizeof(Samples));
        if (owner_.room_ >= 0) known_.try_emplace(std::move(key), Samples{{values.begin(), values.end()}, report});
        return report;
    }

    void sample_at(std::span<const Vector> points, std::span<double> values) const override {
        inner_->sample_at(points, values);
    }
    [[nodiscard]] bool takes_batches() const override { return inner_->takes_batches(); }
    [[nodiscard]] bool is_bounded() const override { return inner_->is_bounded(); }
    [[nodiscard]] bool knows_its_peaks() const override { return inner_->knows_its_peaks(); }
    [[nodiscard]] std::span<const Hint> hints() const override { return inner_->hints(); }

private:
    struct Samples {
        std::vector<double> values;
        Roughness report;
    };

    [[nodiscard]] const Samples* find(const std::vector<double>& key) const {
        const std::scoped_lock lock(owner_.mutex_);
        const auto found = known_.find(key);
        return found != known_.end() ? &found->second : nullptr;
    }

    std::shared_ptr<const SampledSource> inner_;
    SharedSamples& owner_;
    mutable std::map<std::vector<double>, Samples> known_;  ///< The key lists the grid's and the box's coordinates.
};

SharedSamples::SharedSamples(const Context& context)
    : room_(std::min(most_bytes_cached, most_of_the_limit * context.memory_limit())) {}

Source SharedSamples::share(const Source& source) {
    if (const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source)) {
        SumSource shared = **sum;
        for (SumSource::Term& term : shared.terms) term.source = share(term.source);
        return std::make_shared<const SumSource>(std::move(shared));
    }
    const auto* product = std::get_if<ProductSource>(&source);
    if (product == nullptr) return source;
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<const SampledSource>& factor = factors_[product->factor.get()];
    if (!factor) factor = std::make_shared<const Cached>(product->factor, *this);
    return ProductSource{factor, product->field};
}

}  // namespace greenleaf::internal::function
