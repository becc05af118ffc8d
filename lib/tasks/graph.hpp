#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "tasks/context.hpp"

namespace greenleaf::internal::tasks {

/// Tasks that each start when their prerequisites have finished. Inside a task subnormals are flushed and rounding
/// is to nearest. Running tasks may add more.
class Graph {
public:
    struct Node;
    using Task = Node*;

    /// `stage` names the work in progress reports, and like every task's name must be a string literal.
    Graph(Context& context, const char* stage);
    ~Graph();
    Graph(const Graph&) = delete;
    Graph& operator=(const Graph&) = delete;
    Graph(Graph&&) = delete;
    Graph& operator=(Graph&&) = delete;

    /// Null prerequisites are ignored. A task without a body only joins the others.
    Task add(const char* name, std::function<void()> body, std::span<const Task> prerequisites = {});

    /// These are `add` in two steps, for a task that others await before its own prerequisites are known.
    Task reserve(const char* name = nullptr, std::function<void()> body = {});
    void start(Task reserved, std::span<const Task> prerequisites);

    /// Runs every task. Rethrows the first exception of any, and throws `Cancelled` if work was left undone.
    void run();

private:
    class State;
    std::unique_ptr<State> state_;
};

/// Runs two steps on each of many pieces. The first hands its output to the second in one of `n_slots` buffers.
struct Pipeline {
    using Step = std::function<void(std::size_t piece, std::size_t slot)>;

    const char* first_name;
    Step first;  ///< Runs on several pieces at once.
    const char* second_name;
    Step second;  ///< Runs on one piece after the other.

    /// There are few slots, so that their memory is reused.
    static std::size_t n_slots(const Context& context) { return 4 * static_cast<std::size_t>(context.n_threads()); }

    void run(Context& context, const char* stage, std::size_t n_pieces) const;
};

/// Runs `body(i)` for each i below `n` as one task apiece.
void for_each_index(Context& context, const char* name, std::size_t n, const std::function<void(std::size_t)>& body);

/// So many cheap items, such as points that are copied, make a task that repays its overhead.
inline constexpr std::size_t items_per_piece = 1 << 13;

constexpr std::size_t n_pieces_of(std::size_t n_items) {
    return (n_items + items_per_piece - 1) / items_per_piece;
}

/// Runs `body(first, end)` on pieces that cover `n` cheap items. They are the same on any number of threads.
template <class Body>
void for_each_piece(Context& context, const char* name, std::size_t n, const Body& body) {
    if (n <= items_per_piece) return n > 0 ? body(std::size_t{0}, n) : void();
    for_each_index(context, name, n_pieces_of(n), [&](std::size_t piece) {
        body(piece * items_per_piece, std::min(n, (piece + 1) * items_per_piece));
    });
}

/// Runs `body(i)` for each of `n` cheap items.
template <class Body>
void for_each_item(Context& context, const char* name, std::size_t n, const Body& body) {
    for_each_piece(context, name, n, [&](std::size_t first, std::size_t end) {
        for (std::size_t i = first; i < end; ++i) body(i);
    });
}

/// Joins `value_of(i)` for `n` cheap items to `neutral`, in an order that does not depend on the threads.
template <class T, class Join, class ValueOf>
T reduce_items(Context& context, const char* name, std::size_t n, const T& neutral, const Join& join,
               const ValueOf& value_of) {
    std::vector<T> parts(n_pieces_of(n), neutral);
    for_each_piece(context, name, n, [&](std::size_t first, std::size_t end) {
        T part = neutral;
        for (std::size_t i = first; i < end; ++i) part = join(part, value_of(i));
        parts[first / items_per_piece] = part;
    });
    return std::accumulate(parts.begin(), parts.end(), neutral, join);
}

/// The first of `n` cheap items for which `is_it(i)` holds, or `n`.
template <class IsIt>
std::size_t find_item(Context& context, const char* name, std::size_t n, const IsIt& is_it) {
    return reduce_items(context, name, n, n, std::ranges::min, [&](std::size_t i) { return is_it(i) ? i : n; });
}

}  // namespace greenleaf::internal::tasks
