#include "greenleaf/trace.hpp"

#include <fmt/format.h>

#include <map>

namespace greenleaf {

std::string Trace::json() const {
    constexpr double microseconds = 1e6;
    std::map<std::size_t, std::size_t> thread_numbers;
    std::string text = R"({"displayTimeUnit": "ms", "traceEvents": [)";
    for (const Event& event : events) {
        const std::size_t thread = thread_numbers.emplace(event.thread, thread_numbers.size() + 1).first->second;
        text += &event == events.data() ? "\n" : ",\n";
        text += fmt::format(R"({{"name": "{}", "ph": "X", "pid": 1, "tid": {}, "ts": {:.3f}, "dur": {:.3f}}})",
                            event.name, thread, event.start * microseconds, event.duration * microseconds);
    }
    return text + "\n]}\n";
}

}  // namespace greenleaf
