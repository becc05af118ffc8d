#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <stop_token>
#include <type_traits>
#include <vector>

#include "facade/call.hpp"

namespace greenleaf::internal::python {

namespace py = pybind11;
using namespace job;

/// Runs `work` without the interpreter's lock.
void without_gil(const std::function<void()>& work);

/// The same for work with a result.
template <class Work>
auto unlocked(const Work& work) {
    std::optional<std::invoke_result_t<Work>> result;
    without_gil([&] { result.emplace(work()); });
    return *std::move(result);
}

/// The Python thread that makes a call. The library works on other threads, while this one waits without the lock and
/// runs whatever Python code they need. So Ctrl-C always arrives, and a callable keeps its thread and its context.
class Caller {
public:
    /// `poll(stage, n_tasks_done)` is called now and then, and may raise to stop the call. The stage is empty unless
    /// the call `counts_tasks`.
    Caller(int max_threads, bool serial_callable, std::optional<Trace*> trace, double tolerance,
           double absolute_tolerance, bool counts_tasks, py::object poll);

    /// Returns `work(call)`. An exception from Python takes the place of the library's own.
    template <class Work>
    auto run(const Work& work) {
        std::optional<std::invoke_result_t<Work, const Call&>> result;
        serve([&](const Call& call) { result.emplace(work(call)); });
        return *std::move(result);
    }

    /// From inside `work`: has the Python thread run `body`, and throws `Cancelled` if anything there has raised.
    void ask(const std::function<void()>& body);

    /// The same for `results = function(arguments)`.
    void call_on_arrays(py::handle function, std::vector<double> arguments, std::span<double> results);

    /// Keeps `object` alive as long as this, so that the library's threads can copy the handle without the lock.
    py::handle keep(const py::object& object);

private:
    struct Request {
        const std::function<void()>& body;
        bool answered = false;
    };

    void serve(const std::function<void(const Call&)>& work);
    void answer_until_done(std::exception_ptr& raised);
    void poll() const;

    std::stop_source stop_;
    Execution execution_;
    py::object poll_;
    py::list kept_;

    std::mutex mutex_;  ///< Guards the members below.
    std::condition_variable asked_;
    std::condition_variable answered_;
    std::deque<Request*> requests_;
    bool done_ = false;

    std::atomic<const char*> stage_ = "";
    std::atomic<std::size_t> n_tasks_done_ = 0;
};

}  // namespace greenleaf::internal::python
