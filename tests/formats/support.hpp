#pragma once

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <functional>
#include <iterator>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "formats/read/function_file.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {

/// A folder that is removed with all it holds.
class ScratchFolder {
public:
    ScratchFolder() {
        std::string pattern = (std::filesystem::temp_directory_path() / "greenleaf-XXXXXX").string();
        REQUIRE(::mkdtemp(pattern.data()) != nullptr);
        path_ = pattern;
    }
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ScratchFolder(ScratchFolder&&) = delete;
    ScratchFolder& operator=(ScratchFolder&&) = delete;

    std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
    [[nodiscard]] std::ptrdiff_t n_entries() const {
        return std::distance(std::filesystem::directory_iterator(path_), {});
    }

private:
    std::filesystem::path path_;
};

inline std::string contents_of(const std::filesystem::path& file) {
    return read_file(file, max_text_bytes);
}

inline std::vector<double> values_of(const FunctionFile& file) {
    return {file.values.begin(), file.values.end()};
}

/// The bytes that `write` puts into a file.
inline std::string written_by(const std::function<void(OutputFile&)>& write) {
    const ScratchFolder folder;
    OutputFile file(folder / "file");
    write(file);
    file.commit();
    return contents_of(folder / "file");
}

/// The message with which `call` refuses its input, or nothing if it does not.
inline std::string refusal_of(const std::function<void()>& call) {
    try {
        call();
    } catch (const InputError& error) {
        return error.what();
    }
    return "";
}

inline void check_refused(const std::function<void()>& call, std::string_view words) {
    const std::string message = refusal_of(call);
    CHECK_MESSAGE(message.find(words) != std::string::npos, "expected \"", std::string(words), "\" in \"", message,
                  "\"");
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
    REQUIRE(text.find(from) != std::string::npos);
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
        text.replace(at, from.size(), to);
    return text;
}

/// `bytes` with one byte changed, or a few removed or repeated.
inline std::string mutated(std::string bytes, std::mt19937& random) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = 1 + random() % 8;
    switch (random() % 4) {
        case 0:
            return bytes.erase(at, length);
        case 1:
            return bytes.insert(at, bytes.substr(at, length));
        case 2:
            bytes[at] = bytes[random() % bytes.size()];
            return bytes;
        default:
            bytes[at] = static_cast<char>(random());
            return bytes;
    }
}

/// Each mutation of `sample` must be read, or refused with a message that begins with the name "sample".
inline void check_mutations(const std::string& sample, const std::function<void(const std::string&)>& read) {
    constexpr int n_trials = 1500;
    std::mt19937 random(1);
    int n_refused = 0;
    for (int trial = 0; trial < n_trials; ++trial) {
        const std::string message = refusal_of([&] { read(mutated(sample, random)); });
        if (message.empty()) continue;
        ++n_refused;
        REQUIRE_MESSAGE(message.starts_with("sample: "), message);
    }
    CHECK(n_refused > 0);
    CHECK(n_refused < n_trials);
}

}  // namespace greenleaf::internal::formats
