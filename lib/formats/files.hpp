#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// Throws `InputError`, beginning with the file's name, if it is missing, unreadable or longer than `max_bytes`.
/// The threads of `context` help with the memory of a large one.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes, Context* context = nullptr);

/// Throws `InputError`, beginning with the file's name, if an `OutputFile` could not be made there.
void require_writable(const std::filesystem::path& file);

/// Whether both names lead to one file, which need not exist yet.
bool same_file(const std::filesystem::path& first, const std::filesystem::path& second);

/// Owns a file descriptor, or -1.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    ~Descriptor() { reset(-1); }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    Descriptor(Descriptor&&) = delete;
    Descriptor& operator=(Descriptor&&) = delete;

    [[nodiscard]] int get() const { return number_; }
    [[nodiscard]] bool is_open() const { return number_ >= 0; }
    void reset(int number);

private:
    int number_;
};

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
    void open_beside_target();
    void start_writeback();
    void give_name();
    [[noreturn]] void fail() const;

    std::filesystem::path name_;
    std::filesystem::path target_;     ///< `name_` with links followed.
    std::filesystem::path temporary_;  ///< Empty while the file has no name.
    Descriptor descriptor_;
    std::size_t n_written_ = 0;
    std::size_t n_sent_ = 0;  ///< The bytes that are on their way to the disk.
    bool is_stream_ = false;  ///< A pipe or a device, which is written in place.
};

/// Writes `bytes` through an `OutputFile`.
void write_file(const std::filesystem::path& file, std::string_view bytes);

}  // namespace greenleaf::internal::formats
