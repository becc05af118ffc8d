#include "formats/read/function_file.hpp"

#include <array>
#include <vector>

#include "formats/bumps.hpp"
#include "formats/glf.hpp"
#include "formats/support.hpp"
#include "formats/write/writers.hpp"

namespace greenleaf::internal::formats {
namespace {

const std::string tiny_cube = "a\nb\n0 0 0 0\n1 1 0 0\n1 0 1 0\n2 0 0 1\n3 4\n";

FunctionFile read_under_name(std::string_view name, std::string_view bytes) {
    const ScratchFolder folder;
    write_file(folder / name, bytes);
    Context context;
    return read_function_file(folder / name, {}, context);
}

TEST_CASE("a function's file is known by its content where its name says nothing") {
    const std::vector<double> samples{3, 4};
    const std::string array = written_by([&](OutputFile& file) {
        Context context;
        write_npy(file, std::array{samples.size()}, samples, context);
    });
    const Field field = field_of_bumps({1, {{0, 0, 0}, {1, 0, 0}}}, {{{0.5, 0, 0}, 9, 1}});
    const std::string saved = encode_glf({&field, 1});
    for (const char* name : {"rho", "rho.cube.txt", "rho.0001"}) {
        CHECK(read_under_name(name, tiny_cube).layout.grid.has_value());
        CHECK(std::ranges::equal(read_under_name(name, "\xEF\xBB\xBF" + replaced(tiny_cube, "\n", "\r\n")).values,
                                 samples));
        CHECK(std::ranges::equal(read_under_name(name, array).values, samples));
        CHECK(encode_glf(read_under_name(name, saved).fields) == saved);
    }
    check_refused([&] { read_under_name("rho", replaced(saved, "\r\n", "\n")); }, "copied as text");
}

TEST_CASE("a file that holds no function is told what is read, and a faulty cube its line") {
    for (const char* text : {"", "x y z value\n0 0 0 1\n", "Si\n1.0\n5.4 0 0\n0 5.4 0\n"}) {
        check_refused([&] { read_under_name("density", text); },
                      "a Gaussian cube, an XSF, a CHGCAR, a LOCPOT, a Molden, an fchk, a .npy or a .glf file");
    }
    check_refused([] { read_under_name("rho.csv", tiny_cube); },
                  "a Gaussian cube, an XSF, a CHGCAR, a LOCPOT, a Molden, an fchk, a .npy or a .glf file");
    check_refused([] { read_under_name("rho.npy", tiny_cube); }, "NumPy");
    check_refused([] { read_under_name("rho.cube.gz", "\x1F\x8B\x08"); }, "gzip data is cut short");
    check_refused([] { read_under_name("rho", replaced(tiny_cube, "3 4", "3 ****")); }, "line 7");
}

}  // namespace
}  // namespace greenleaf::internal::formats
