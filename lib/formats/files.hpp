#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// Reads a whole file, and unpacks it if gzip wrote it. Throws `InputError`, beginning with its name, if it is missing,
/// unreadable or longer than `max_bytes`. The threads of `context` share the page faults of a large one.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes, Context* context = nullptr);

/// Throws `InputError`, beginning with the file's name, if an `OutputFile` could not be made there.
void require_writable(const std::filesystem::path& file);

/// Whether both names lead to one file, which need not exist yet.
bool same_file(const std::filesystem::path& first, const std::filesystem::path& second);

/// A file that appears whole or not at all: until `commit` an earlier file of that name stays as it was. A symbolic
/// link is followed, and the earlier file's permissions are kept. Members throw `Error` if the system fails.
class OutputFile {
public:
    explicit OutputFile(std::filesystem::path file);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    OutputFile(OutputFile&&) = delete;
    OutputFile& operator=(OutputFile&&) = delete;

    void write(std::string_view bytes);
    void commit();

    /// Returns the bytes for the items from `begin` up to `end`. `begin` is a multiple of 3, which base64 needs.
    using Encoder = std::function<std::string(std::size_t begin, std::size_t end)>;

    /// Encodes `n_items` in parallel and writes them in order. Only a few pieces are in memory at a time.
    void write_in_pieces(std::size_t n_items, const Encoder& encode, Context& context);

private:
    void open_beside_target();
    [[noreturn]] void fail() const;

    std::filesystem::path name_;
    std::filesystem::path target_;     ///< `name_` with links followed.
    std::filesystem::path temporary_;  ///< Empty while the file has no name.
    int descriptor_ = -1;
    bool is_stream_ = false;  ///< A pipe or a device, which is written in place.
};

/// Writes `bytes` through an `OutputFile`.
void write_file(const std::filesystem::path& file, std::string_view bytes);

}  // namespace greenleaf::internal::formats
