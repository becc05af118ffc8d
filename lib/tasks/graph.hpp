#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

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

}  // namespace greenleaf::internal::tasks
