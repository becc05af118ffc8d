#include "formats/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

#include "formats/limits.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

namespace fs = std::filesystem;

constexpr mode_t new_file_mode = 0666;  // The umask is taken off this.

std::string last_failure() {
    return std::generic_category().message(errno);
}

int open_file(const fs::path& file, int flags) {
    return ::open(file.c_str(), flags | O_CLOEXEC, new_file_mode);  // NOLINT(*-vararg): the system's interface
}

/// The system would cut the name at a zero byte, and use another file.
void refuse_zero_in_name(const fs::path& file) {
    if (file.native().find('\0') != std::string::npos)
        refuse(printable(file.native()), "a file's name cannot have a zero byte");
}

/// Unlike `weakly_canonical`, this also follows a link to a file that does not exist yet.
fs::path follow_links(fs::path file) {
    constexpr int longest_chain = 40;  // Linux has this limit, and the next system call reports a loop.
    std::error_code error;
    for (int i = 0; i < longest_chain && fs::is_symlink(file, error); ++i) {
        file = file.parent_path() / fs::read_symlink(file, error);
    }
    return file;
}

fs::path folder_of(const fs::path& file) {
    return file.has_parent_path() ? file.parent_path() : ".";
}

/// Calls `create` with hidden names beside `target` until it finds one free. Returns that name, or none on failure.
template <class Create>
fs::path create_beside(const fs::path& target, const Create& create) {
    for (int attempt = 0;; ++attempt) {
        fs::path name = folder_of(target) / fmt::format(".greenleaf-{}-{}.tmp", ::getpid(), attempt);
        if (create(name)) return name;
        if (errno != EEXIST) return {};
    }
}

}  // namespace

std::string read_file(const fs::path& file, std::size_t max_bytes, Context* context) {
    refuse_zero_in_name(file);
    // zlib unpacks a file that gzip wrote, and passes any other through.
    const std::unique_ptr<gzFile_s, decltype(&gzclose)> stream(gzopen(file.c_str(), "rbe"), gzclose);
    if (!stream) refuse(file.native(), "cannot be read: " + last_failure());
    // The length of a pipe is known only once its memory has been taken, so its limit is lower.
    std::error_code error;
    const bool is_regular = fs::is_regular_file(file, error);
    const std::size_t size = is_regular ? fs::file_size(file, error) : 0;
    const std::size_t limit = is_regular ? max_bytes : std::min(max_bytes, max_text_bytes);
    const auto check_size = [&](std::size_t n_bytes, std::size_t memory) {
        if (n_bytes > limit) refuse(file.native(), fmt::format("is larger than the limit of {} MiB", limit >> 20));
        if (const auto fault = memory_fault(memory)) refuse(file.native(), *fault);
    };
    check_size(size, size);
    std::string bytes;
    reserve_large(bytes, size + 1, context);
    std::size_t filled = 0;
    for (std::size_t wanted = size + 1; filled == bytes.size(); wanted = tuning::formats::bytes_per_piece) {
        // While a string grows, it holds its old memory and twice as much again.
        check_size(filled, filled + wanted > bytes.capacity() ? 3 * filled : 0);
        bytes.resize(filled + wanted);
        filled += gzfread(&bytes[filled], 1, wanted, stream.get());
    }
    int status = Z_OK;
    gzerror(stream.get(), &status);
    if (status == Z_ERRNO) refuse(file.native(), "cannot be read: " + last_failure());
    if (status != Z_OK)
        refuse(file.native(), status == Z_BUF_ERROR ? "its gzip data is cut short" : "its gzip data is damaged");
    check_size(filled, 0);
    bytes.resize(filled);
    return bytes;
}

void require_writable(const fs::path& file) {
    refuse_zero_in_name(file);
    std::error_code ignored;
    const fs::path folder = folder_of(follow_links(file));
    if (fs::is_directory(file, ignored)) refuse(file.native(), "is a folder, not a file");
    if (fs::is_fifo(file, ignored)) return;  // Opening it would wait for its reader, and closing it would end that.
    if (fs::status(folder, ignored).type() == fs::file_type::not_found)
        refuse(file.native(), fmt::format("the folder {} does not exist", folder.string()));
    try {
        const OutputFile trial(file);
    } catch (const Error& error) {
        throw InputError(error.what());
    }
}

bool same_file(const fs::path& first, const fs::path& second) {
    std::error_code ignored;
    if (fs::equivalent(first, second, ignored)) return true;
    const fs::path one = follow_links(first);
    const fs::path other = follow_links(second);
    return one.filename() == other.filename() && fs::equivalent(folder_of(one), folder_of(other), ignored);
}

OutputFile::OutputFile(fs::path file) : name_(std::move(file)), target_(follow_links(name_)) {
    refuse_zero_in_name(name_);
    struct stat earlier {};
    const bool exists = ::stat(name_.c_str(), &earlier) == 0;
    if (exists ? ::access(name_.c_str(), W_OK) != 0 : errno != ENOENT) fail();
    is_stream_ = exists && !S_ISREG(earlier.st_mode);
    if (is_stream_) {
        descriptor_ = open_file(name_, O_WRONLY);
    } else {
        open_beside_target();
    }
    if (descriptor_ < 0) fail();
    if (exists && !is_stream_) {
        // Both may fail harmlessly: only root can give a file away, and some file systems have no permissions.
        [[maybe_unused]] const int owned = ::fchown(descriptor_, earlier.st_uid, earlier.st_gid);
        ::fchmod(descriptor_, earlier.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO));
    }
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::open_beside_target() {
    // A file without a name leaves nothing behind if the process is killed. It is named through /proc.
    if (::access("/proc/self/fd", X_OK) == 0) descriptor_ = open_file(folder_of(target_), O_TMPFILE | O_WRONLY);
    if (descriptor_ >= 0) return;
    temporary_ = create_beside(target_, [&](const fs::path& name) {
        descriptor_ = open_file(name, O_WRONLY | O_CREAT | O_EXCL);
        return descriptor_ >= 0;
    });
}

void OutputFile::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
        if (count < 0 && errno != EINTR) fail();
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
}

void OutputFile::write_in_pieces(std::size_t n_items, const Encoder& encode, Context& context) {
    constexpr std::size_t longest_item = 64;  // That is about a row of a table.
    constexpr std::size_t n_per_piece = tuning::formats::bytes_per_piece / longest_item / 3 * 3;
    std::vector<std::string> buffers(Pipeline::n_slots(context));
    const auto fill = [&](std::size_t piece, std::size_t slot) {
        buffers[slot] = encode(piece * n_per_piece, std::min((piece + 1) * n_per_piece, n_items));
    };
    std::size_t n_unsent = 0;
    const auto flush = [&](std::size_t /*piece*/, std::size_t slot) {
        write(buffers[slot]);
        n_unsent += buffers[slot].size();
        if (n_unsent < tuning::formats::bytes_per_piece) return;
        // The disk then works while the rest is encoded, and `commit` has little to wait for.
        ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
        n_unsent = 0;
    };
    Pipeline{"encode", fill, "write", flush}.run(context, "write", (n_items + n_per_piece - 1) / n_per_piece);
}

void OutputFile::commit() {
    if (is_stream_) return;
    if (::fsync(descriptor_) != 0) fail();
    if (temporary_.empty()) {
        const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
        temporary_ = create_beside(target_, [&](const fs::path& name) {
            return ::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
        });
        if (temporary_.empty()) fail();
    }
    if (::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
    temporary_.clear();
}

void OutputFile::fail() const {
    const std::string reason = last_failure();
    throw Error(fmt::format("{}: cannot be written: {}", name_.string(), reason));
}

void write_file(const fs::path& file, std::string_view bytes) {
    OutputFile output(file);
    output.write(bytes);
    output.commit();
}

}  // namespace greenleaf::internal::formats
