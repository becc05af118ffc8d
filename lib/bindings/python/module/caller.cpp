#include "caller.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <thread>
#include <utility>

#include "greenleaf/errors.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

constexpr std::chrono::milliseconds poll_interval{50};

/// An interpreter that is shutting down ends a daemon thread when it asks for the lock, by unwinding its stack. Our
/// frames cannot be unwound without the lock, so the thread sleeps until the process ends instead.
template <class Body>
void without_unwinding(const Body& body) {
    struct Sleeper {
        bool armed = true;
        ~Sleeper() {
            while (armed) pause();
        }
    } sleeper;
    body();
    sleeper.armed = false;
}

}  // namespace

void without_gil(const std::function<void()>& work) {
    std::exception_ptr failure;
    PyThreadState* state = PyEval_SaveThread();
    try {
        work();
    } catch (...) {
        failure = std::current_exception();
    }
    without_unwinding([&] { PyEval_RestoreThread(state); });
    if (failure) std::rethrow_exception(failure);
}

Caller::Caller(int max_threads, bool serial_callable, std::optional<Trace*> trace, double tolerance,
               double absolute_tolerance, bool counts_tasks, py::object poll)
    : execution_{max_threads, serial_callable,   stop_.get_token(), {}, trace.value_or(nullptr),
                 tolerance,   absolute_tolerance},
      poll_(std::move(poll)) {
    if (!counts_tasks) return;
    execution_.on_progress = [this](const Progress& progress) {
        stage_ = progress.stage.data();  // a literal
        n_tasks_done_ = progress.n_tasks_done;
    };
}

py::handle Caller::keep(const py::object& object) {
    kept_.append(object);
    return object;
}

void Caller::ask(const std::function<void()>& body) {
    Request request{body};
    std::unique_lock lock(mutex_);
    requests_.push_back(&request);
    asked_.notify_one();
    answered_.wait(lock, [&] { return request.answered; });
    if (stop_.stop_requested()) throw Cancelled("the call was stopped from Python");
}

void Caller::call_on_arrays(py::handle function, std::vector<double> arguments, std::span<double> results) {
    ask([&] {
        const py::buffer_info array = py::buffer(function(Doubles{std::move(arguments)})).request();
        std::ranges::copy(ArrayView::of(array).values.first(results.size()), results.begin());
    });
}

void Caller::poll() const {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    poll_(stage_.load(), n_tasks_done_.load());
}

void Caller::serve(const std::function<void(const Call&)>& work) {
    poll();
    done_ = false;
    std::exception_ptr failure;
    std::exception_ptr raised;
    std::thread worker([&] {
        try {
            work(Call(execution_));
        } catch (...) {
            failure = std::current_exception();
        }
        const std::scoped_lock lock(mutex_);
        done_ = true;
        asked_.notify_one();
    });
    without_unwinding([&] { answer_until_done(raised); });
    worker.join();
    if (raised || failure) std::rethrow_exception(raised ? raised : failure);
    poll();
}

void Caller::answer_until_done(std::exception_ptr& raised) {
    Clock::time_point next_poll = Clock::now() + poll_interval;
    for (bool done = false; !done;) {
        Request* request = nullptr;
        without_gil([&] {
            std::unique_lock lock(mutex_);
            asked_.wait_until(lock, next_poll, [&] { return done_ || !requests_.empty(); });
            done = done_;
            if (requests_.empty()) return;
            request = requests_.front();
            requests_.pop_front();
        });
        try {
            if (request != nullptr && !raised) request->body();
            if (Clock::now() >= next_poll) {
                next_poll = Clock::now() + poll_interval;
                if (!raised) poll();
            }
        } catch (const std::exception&) {
            raised = std::current_exception();
            stop_.request_stop();
        }
        if (request == nullptr) continue;
        const std::scoped_lock lock(mutex_);
        request->answered = true;
        answered_.notify_all();
    }
}

}  // namespace greenleaf::internal::python
