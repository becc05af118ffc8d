#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "operator/sweep/round.hpp"

namespace greenleaf::internal::operators {

/// What is known of a block when a sweep decides how to read it.
struct Measures {
    double norm = 0;
    double skipped = 0;             ///< A bound on what the block lacks.
    int order = 0;                  ///< Modes of this degree and above are zero, along the axes still to be swept.
    const double* tails = nullptr;  ///< If it is known, entry k is the norm of the modes of degree k and above.
};

/// An input's coefficients in one precision. Floats are in units of the plan's `strongest` input.
template <class Entry>
struct Coefficients {
    typename BlockPool<Entry>::Lease entries;
    double norm = 0;
    double skipped = 0;
    int order = 0;
    bool has_tails = false;
    std::array<double, max_order> tails{};

    /// Sets the norm and the tails from the entries, which are in units of `unit`.
    void measure_tails(int dimension, double unit);

    [[nodiscard]] Measures measures() const { return {norm, skipped, order, has_tails ? tails.data() : nullptr}; }
};

/// One block that the sweeps along x read.
class Input {
public:
    virtual ~Input() = default;

    /// They are made on first use, from any thread.
    template <class Entry>
    const Coefficients<Entry>& coefficients() {
        return made_.in<Entry>().coefficients.get([this] { return make(As<Entry>{}); });
    }

    /// The task that makes the coefficients, if a cut tile has added one. `Inputs` guards it.
    template <class Entry>
    Graph::Task& task() {
        return made_.in<Entry>().task;
    }

    double bound = 0;  ///< A bound on the norm that is known without making the coefficients.

private:
    template <class Entry>
    struct Made {
        Lazy<Coefficients<Entry>> coefficients;
        Graph::Task task = nullptr;
    };

    [[nodiscard]] virtual Coefficients<Lanes> make(As<Lanes> precision) const = 0;
    [[nodiscard]] virtual Coefficients<SingleLanes> make(As<SingleLanes> precision) const = 0;

    ForEachPrecision<Made> made_;
};

/// The inputs of one cluster of tiles, inside the domain or beyond its walls. Each is kept until the last tile that can
/// read it is done. Any thread may use it.
class Inputs : public std::enable_shared_from_this<Inputs> {
public:
    /// It returns null where there is no input.
    using Locate = std::function<std::unique_ptr<Input>(const Index&)>;

    /// Target n along an axis lies between the inputs n + `stagger` - 1 and n + `stagger`.
    Inputs(Locate locate, int stagger) : locate_(std::move(locate)), stagger_(stagger) {}

    /// Before any tile runs, each one is announced with the `x` of its targets and its `reach` along that axis.
    void announce(std::int64_t x, std::int64_t reach);
    void dismiss(std::int64_t x, std::int64_t reach);

    /// The input just above `target` along each of the first `dimension` axes, or null if that is zero.
    [[nodiscard]] Input* above(Index target, int dimension);

    /// The one task of `graph` that makes the coefficients of `input`, so that several tiles do not all make them.
    template <class Entry>
    [[nodiscard]] Graph::Task gather_in(Graph& graph, Input& input) {
        const std::scoped_lock lock(mutex_);
        Graph::Task& task = input.task<Entry>();
        if (task == nullptr)
            task = graph.add("gather", [self = shared_from_this(), &input] { input.coefficients<Entry>(); });
        return task;
    }

private:
    struct HashInPlane {
        std::size_t operator()(const Index& at) const noexcept {
            return static_cast<std::size_t>(at[1] * 1021 + at[2]);
        }
    };
    struct Plane {
        int n_readers = 0;
        std::unordered_map<Index, std::unique_ptr<Input>, HashInPlane> inputs;
    };

    Locate locate_;
    int stagger_;
    std::mutex mutex_;                      ///< Guards the planes, but not their inputs' coefficients.
    std::map<std::int64_t, Plane> planes_;  ///< One for each x that a tile still needs.
};

/// The source's projection on the junctions of `level`, for the families at `targets`, which ascend.
std::shared_ptr<Inputs> projection_inputs(const Round& round, int level, std::vector<Index> targets);

/// The details of the source's families on `level`, for targets that are junctions.
std::shared_ptr<Inputs> detail_inputs(const Round& round, int level);

}  // namespace greenleaf::internal::operators
