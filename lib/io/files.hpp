#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace greenleaf::detail {

/// Throws `InputError`, beginning with the file's name, if it is missing, unreadable or longer than `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes);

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

private:
    [[noreturn]] void fail() const;

    std::filesystem::path name_;
    std::filesystem::path target_;     ///< `name_` with links followed.
    std::filesystem::path temporary_;  ///< Empty while the file has no name.
    int descriptor_ = -1;
};

/// Writes `bytes` through an `OutputFile`.
void write_file(const std::filesystem::path& file, std::string_view bytes);

}  // namespace greenleaf::detail
