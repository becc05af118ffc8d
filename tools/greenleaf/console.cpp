#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "greenleaf/errors.hpp"

namespace greenleaf::program {
namespace {

constexpr double quiet_seconds = 1;
constexpr std::string_view erase_line = "\r\033[K";

bool write_to(std::FILE* stream, std::string_view text) {
    return std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
}

}  // namespace

Console::Console() : is_terminal_(isatty(STDERR_FILENO) == 1) {}

void Console::print(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    erase_progress();
    if (!write_to(stdout, text)) {
        throw Error("standard output cannot be written: " + std::generic_category().message(errno));
    }
}

void Console::tell(std::string_view message) {
    const std::scoped_lock lock(mutex_);
    erase_progress();
    write_to(stderr, message);
    write_to(stderr, "\n");
}

void Console::show(const Progress& progress) {
    const double seconds = internal::job::seconds_since(start_);
    if (!is_terminal_ || seconds < quiet_seconds) return;
    const std::scoped_lock lock(mutex_);
    write_to(stderr,
             fmt::format("{}{:.0f} s, {} tasks: {}", erase_line, seconds, progress.n_tasks_done, progress.stage));
    shows_progress_ = true;
}

void Console::erase_progress() {
    if (shows_progress_) write_to(stderr, erase_line);
    shows_progress_ = false;
}

}  // namespace greenleaf::program
