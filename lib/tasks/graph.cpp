#include "tasks/graph.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "greenleaf/errors.hpp"
#include "invariant.hpp"
#include "tasks/backend.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::tasks {

struct Graph::Node {
    const char* name = nullptr;
    std::function<void()> body;
    bool started = false;
    std::mutex mutex;  ///< Guards the members below.
    std::vector<Node*> successors;
    int n_awaited = 1;  ///< It counts one for `start` itself, until all edges are in.
    bool done = false;
    double chain = 0;  ///< The time along the critical path up to its start or, once it is done, its end.
};

namespace {

/// The task that this thread is running. On the critical path it precedes the tasks that it adds.
struct Running {
    const void* graph = nullptr;
    Clock::time_point start;
    double chain = 0;
    double in_graphs = 0;    ///< The time so far in graphs of its own,
    double their_spans = 0;  ///< and what that would be on enough threads.

    /// The time that it has taken so far on the critical path.
    [[nodiscard]] double span() const { return seconds_since(start) - in_graphs + their_spans; }
};
thread_local Running running;

}  // namespace

class Graph::State {
public:
    State(Context& context, const char* stage)
        : context_(context), stage_(stage), capped_(context.n_threads() < arena_size() || !spawning_is_cheap()) {}

    Node* reserve(const char* name, std::function<void()> body) {
        Node* node = new_node();
        node->name = name;
        node->body = std::move(body);
        return node;
    }

    void start(Node* node, std::span<const Task> prerequisites) {
        GREENLEAF_ASSERT(node != nullptr && !node->started);
        node->started = true;
        for (Node* earlier : prerequisites) {
            if (earlier == nullptr) continue;
            GREENLEAF_ASSERT(earlier != node);
            const std::scoped_lock lock(earlier->mutex, node->mutex);
            if (earlier->done) {
                node->chain = std::max(node->chain, earlier->chain);
            } else {
                earlier->successors.push_back(node);
                ++node->n_awaited;
            }
        }
        const bool timed = context_.tracing() && running.graph == this;
        release(*node, timed ? running.chain + running.span() : 0);
    }

    void run() {
        context_.check_stop();
        const Clock::time_point start = context_.tracing() ? Clock::now() : Clock::time_point();
        std::reverse(waiting_.begin(), waiting_.end());  // a stack, which should yield the first added first
        if (context_.n_threads() == 1) {
            while (Node* node = pop_waiting()) execute(*node);
        } else {
            fork_join([this](const Spawn& spawn) {
                const std::vector<Node*> roots = std::exchange(waiting_, {});
                spawn_ = &spawn;
                guarded([&] { std::ranges::for_each(roots, [this](Node* node) { dispatch(*node); }); });
            });
            spawn_ = nullptr;
        }
        if (error_) std::rethrow_exception(error_);
        bool is_done = true;
        std::optional<double> span;
        for (const Shelf& shelf : shelves_) {
            if (!shelf.nodes) continue;
            for (const Node& node : *shelf.nodes) {
                is_done = is_done && node.done;
                span = std::max(span.value_or(0), node.chain);
            }
        }
        // Only TBB can leave tasks undone; on one thread they would form a cycle, or be reserved and never started.
        GREENLEAF_ASSERT(is_done || context_.n_threads() > 1);
        if (!is_done) throw Cancelled("the TBB group that the call ran in was cancelled");
        if (!context_.tracing() || !span) return;
        if (running.graph == nullptr) return context_.record_graph(*span, seconds_since(start));
        running.in_graphs += seconds_since(start);
        running.their_spans += *span;
    }

private:
    /// Threads keep the tasks that they add on shelves of their own, as far as there are enough, so that they share no
    /// lock.
    struct alignas(64) Shelf {
        std::mutex mutex;
        std::optional<std::deque<Node>> nodes;  ///< Even an empty one would allocate.
    };

    Node* new_node() {
        static std::atomic<std::size_t> n_threads_seen = 0;
        thread_local const std::size_t thread = n_threads_seen++;
        Shelf& shelf = shelves_[thread % shelves_.size()];
        const std::scoped_lock lock(shelf.mutex);
        return &(shelf.nodes ? *shelf.nodes : shelf.nodes.emplace()).emplace_back();
    }

    void release(Node& node, double chain) {
        {
            const std::scoped_lock lock(node.mutex);
            node.chain = std::max(node.chain, chain);
            GREENLEAF_ASSERT(node.n_awaited > 0 && !node.done);
            if (--node.n_awaited > 0) return;
        }
        dispatch(node);
    }

    void dispatch(Node& node) {
        if (spawn_ != nullptr && !capped_) {
            (*spawn_)([this, &node] { execute(node); });
            return;
        }
        {
            const std::scoped_lock lock(mutex_);
            waiting_.push_back(&node);
            if (spawn_ == nullptr || (n_runners_ > 0 && !context_.borrow_thread())) return;
            ++n_runners_;
            GREENLEAF_ASSERT(n_runners_ <= context_.n_threads());
        }
        (*spawn_)([this] {
            while (Node* next = pop_waiting()) execute(*next);
        });
    }

    /// A runner that finds nothing retires in the same step, so that no task is left without one.
    Node* pop_waiting() {
        const std::scoped_lock lock(mutex_);
        if (waiting_.empty()) {
            if (n_runners_ > 0 && --n_runners_ > 0) context_.return_thread();
            return nullptr;
        }
        Node* node = waiting_.back();
        waiting_.pop_back();
        return node;
    }

    void execute(Node& node) {
        if (failed_) return;
        guarded([&] {
            context_.check_stop();
            const double chain = node.chain + run_body(node);
            std::vector<Node*> successors;
            {
                const std::scoped_lock lock(node.mutex);
                GREENLEAF_ASSERT(node.n_awaited == 0 && !node.done);
                node.done = true;
                node.chain = chain;
                successors = std::move(node.successors);
            }
            context_.count_task(stage_);
            // A thread takes the task released last, which should be the one added first.
            std::ranges::reverse(successors);
            for (Node* next : successors) release(*next, chain);
        });
    }

    /// Returns the time taken on the critical path, if tracing.
    double run_body(Node& node) {
        if (!node.body) return 0;
        const FloatMode mode;
        const MemoryScope scope(context_.memory());
        const std::function<void()> body = std::move(node.body);
        if (!context_.tracing()) {
            body();
            return 0;
        }
        const Clock::time_point start = Clock::now();
        const Running outer = std::exchange(running, {this, start, node.chain});
        guarded(body);
        const Running own = std::exchange(running, outer);
        const double duration = seconds_since(start);
        context_.record_task(node.name, start, duration, duration - own.in_graphs);
        return duration - own.in_graphs + own.their_spans;
    }

    template <class Work>
    void guarded(const Work& work) noexcept {
        try {
            work();
        } catch (...) {
            if (!failed_.exchange(true)) error_ = std::current_exception();
        }
    }

    Context& context_;
    const char* stage_;
    bool capped_;  ///< If so, a few runners take the tasks from `waiting_`. Otherwise each task is spawned in TBB.
    const Spawn* spawn_ = nullptr;
    std::vector<Shelf> shelves_ = std::vector<Shelf>(context_.n_threads() > 1 ? 2 * arena_size() : 1);
    std::atomic<bool> failed_ = false;
    std::exception_ptr error_;

    std::mutex mutex_;  ///< Guards the members below.
    std::vector<Node*> waiting_;
    int n_runners_ = 0;
};

Graph::Graph(Context& context, const char* stage) : state_(std::make_unique<State>(context, stage)) {}

Graph::~Graph() = default;

Graph::Task Graph::add(const char* name, std::function<void()> body, std::span<const Task> prerequisites) {
    Task task = reserve(name, std::move(body));
    start(task, prerequisites);
    return task;
}

Graph::Task Graph::reserve(const char* name, std::function<void()> body) {
    return state_->reserve(name, std::move(body));
}

void Graph::start(Task reserved, std::span<const Task> prerequisites) {
    state_->start(reserved, prerequisites);
}

void Graph::run() {
    state_->run();
}

void Pipeline::run(Context& context, const char* stage, std::size_t n_pieces) const {
    std::vector<Graph::Task> emptied(n_slots(context));
    Graph graph(context, stage);
    Graph::Task done = nullptr;
    for (std::size_t piece = 0; piece < n_pieces; ++piece) {
        const std::size_t slot = piece % emptied.size();
        const auto fill = [=, this] { first(piece, slot); };
        const auto empty = [=, this] { second(piece, slot); };
        Graph::Task filled = graph.add(first_name, fill, std::array{emptied[slot]});
        done = emptied[slot] = graph.add(second_name, empty, std::array{filled, done});
    }
    graph.run();
}

void for_each_index(Context& context, const char* name, std::size_t n, const std::function<void(std::size_t)>& body) {
    Graph graph(context, name);
    for (std::size_t i = 0; i < n; ++i) graph.add(name, [&body, i] { body(i); });
    graph.run();
}

}  // namespace greenleaf::internal::tasks
