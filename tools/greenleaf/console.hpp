#pragma once

#include <mutex>
#include <string_view>

#include "tasks/context.hpp"

namespace greenleaf::program {

/// The program's standard output and error. On a terminal it keeps a line of progress below the messages.
class Console {
public:
    Console();

    /// To standard output. Throws `Error` if that fails.
    void print(std::string_view text);

    /// A line to standard error.
    void tell(std::string_view message);

    /// Shows nothing during the first second, or if standard error is not a terminal.
    void show(const Progress& progress);

private:
    void erase_progress();

    std::mutex mutex_;
    internal::job::Clock::time_point start_ = internal::job::Clock::now();
    bool is_terminal_;
    bool shows_progress_ = false;
};

}  // namespace greenleaf::program
