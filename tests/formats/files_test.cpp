#include "formats/files.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <zlib.h>

#include <csignal>
#include <cstdlib>

#include "formats/support.hpp"

namespace greenleaf::internal::formats {
namespace {

namespace fs = std::filesystem;

/// The wait status of a child process that runs `body` and exits with its result.
int status_of(const std::function<int()>& body) {
    const pid_t child = ::fork();
    if (child == 0) std::_Exit(body());
    int status = 0;
    REQUIRE(::waitpid(child, &status, 0) == child);
    return status;
}

TEST_CASE("an earlier file stays as it was until the new one is whole") {
    const ScratchFolder folder;
    const fs::path file = folder / "result";
    write_file(file, "earlier");

    SUBCASE("the writer gives up") {
        OutputFile(file).write("half");
    }
    SUBCASE("the process is killed") {
        const int status = status_of([&] {
            OutputFile output(file);
            output.write("half");
            return std::raise(SIGKILL);
        });
        CHECK(WIFSIGNALED(status));
    }
    SUBCASE("there is no room") {
        const int status = status_of([&] {
            const rlimit limit{100, 100};
            if (std::signal(SIGXFSZ, SIG_IGN) == SIG_ERR || ::setrlimit(RLIMIT_FSIZE, &limit) != 0) return 2;
            try {
                write_file(file, std::string(1000, 'x'));
            } catch (const Error& error) {
                return std::string_view(error.what()).find("result: cannot be written") == std::string::npos ? 3 : 0;
            }
            return 1;
        });
        CHECK(status == 0);
        CHECK(folder.n_entries() == 1);
    }
    CHECK(contents_of(file) == "earlier");
}

TEST_CASE("replacing a file keeps its permissions and the link to it") {
    const ScratchFolder folder;
    write_file(folder / "target", "earlier");
    const fs::perms permissions = fs::perms::owner_read | fs::perms::owner_write;
    fs::permissions(folder / "target", permissions);
    fs::create_symlink("target", folder / "link");
    write_file(folder / "link", "later");
    CHECK(fs::is_symlink(folder / "link"));
    CHECK(contents_of(folder / "target") == "later");
    CHECK(fs::status(folder / "target").permissions() == permissions);
    CHECK(folder.n_entries() == 2);
}

TEST_CASE("two names are known to be one file, whether or not it exists") {
    const ScratchFolder folder;
    fs::create_directory(folder / "below");
    fs::create_symlink("file", folder / "link");
    for (int round = 0; round < 2; ++round) {
        CHECK(same_file(folder / "file", folder / "below/../file"));
        CHECK(same_file(folder / "file", folder / "link"));
        CHECK(!same_file(folder / "file", folder / "below/file"));
        write_file(folder / "file", "");
    }
}

TEST_CASE("a path that cannot be written is refused, and checking leaves nothing behind") {
    const ScratchFolder folder;
    require_writable(folder / "new");
    CHECK(folder.n_entries() == 0);
    check_refused([&] { require_writable(folder / "absent/new"); }, "does not exist");
    check_refused([&] { require_writable(folder / "."); }, "is a folder");
    check_refused([&] { require_writable(folder / std::string(300, 'n')); }, "cannot be written");
}

TEST_CASE("a file that gzip wrote is unpacked with all its members, within the limit and only if it is whole") {
    const ScratchFolder folder;
    const std::string first(3'000'000, 'a');
    for (const std::string& member : {first, std::string("b")}) {
        gzFile file = gzopen((folder / "packed").c_str(), "ab");
        gzfwrite(member.data(), 1, member.size(), file);
        gzclose(file);
    }
    CHECK((contents_of(folder / "packed") == first + "b"));
    check_refused([&] { read_file(folder / "packed", 2 << 20); }, "limit of 2 MiB");
    fs::resize_file(folder / "packed", fs::file_size(folder / "packed") - 1);
    check_refused([&] { contents_of(folder / "packed"); }, "cut short");
    write_file(folder / "packed", "\x1F\x8B is no gzip data");
    check_refused([&] { contents_of(folder / "packed"); }, "damaged");
}

TEST_CASE("a file that is missing or too large is refused before it is read") {
    const ScratchFolder folder;
    check_refused([&] { contents_of(folder / "absent"); }, "absent: cannot be read");
    check_refused([&] { contents_of(folder / "."); }, "cannot be read");
    write_file(folder / "sparse", "");
    fs::resize_file(folder / "sparse", max_text_bytes + 1);
    check_refused([&] { contents_of(folder / "sparse"); }, "limit of 256 MiB");
    CHECK(memory_fault(std::size_t{1} << 60));
    CHECK(!memory_fault(std::size_t{1} << 20));
}

}  // namespace
}  // namespace greenleaf::internal::formats
