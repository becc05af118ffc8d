#include "formats/read/grid_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>
#include <vector>

#include "formats/support.hpp"
#include "formats/text.hpp"
#include "formats/write/writers.hpp"

namespace greenleaf::internal::formats {
namespace {

const std::string axes = "    1 0.5 0.0 0.0\n    2 0.0 0.25 0.0\n    3 0.0 0.0 2.0\n";
const std::string atom = "    8 6.0 0.1 0.2 0.3\n";
const std::string clean_header = "water\n\n    1 -1.0 -2.0 -3.0\n" + axes + atom;
const std::string clean_data = " 1.00000E+00 -2.00000E+00 3.00000E+00\n 4.00000E+00 -5.00000E-01 6.00000E+00\n";
const std::vector<double> clean_values{1, -2, 3, 4, -0.5, 6};

FunctionFile cube(const std::string& text, const FileOptions& options = {}) {
    Context context;
    return parse_cube(decode_text(text, "sample"), "sample", options, context);
}

TEST_CASE("a cube gives its grid, atoms and values") {
    const FunctionFile read = cube(clean_header + clean_data);
    CHECK(read.layout.grid->counts == Counts{1, 2, 3});
    CHECK(read.layout.grid->first == Vector{-1, -2, -3});
    CHECK(read.layout.grid->step == Vector{0.5, 0.25, 2});
    REQUIRE(read.layout.atoms.size() == 1);
    CHECK(read.layout.atoms[0].number == 8);
    CHECK(read.layout.atoms[0].charge == 6);
    CHECK(read.layout.atoms[0].at == Vector{0.1, 0.2, 0.3});
    CHECK(values_of(read) == clean_values);
    CHECK(read.description.find("bohr") != std::string::npos);
}

TEST_CASE("a cube's values are read in every spelling") {
    for (const char* spelling : {"1\n-2\n3\n4\n-0.5\n6", "1 -2 3 4\n-.5 6\n\n",
                                 "1.0E+000-2.0E+000 3.0D0\r\n4.0E+000-5.0E-001\t6.\r\n", "1.0-2.0 3.0 4.0-0.5 6.0\n"}) {
        CHECK(values_of(cube(clean_header + spelling)) == clean_values);
    }
    CHECK(values_of(cube(clean_header + "0.33004-101-0.5+100 1.0-100.5 0 0\n")) ==
          std::vector<double>{0.33004e-101, -0.5e100, 1, -100.5, 0, 0});
    CHECK(values_of(cube("\n\n0 0 0 0\n" + axes + clean_data)) == clean_values);
}

TEST_CASE("an atom's line may lack the charge, and may have a symbol for the number") {
    const auto atom_from = [](const std::string& line) {
        const FunctionFile read = cube(replaced(clean_header, atom, line + " 0.1 0.2 0.3\n") + clean_data);
        CHECK(read.layout.atoms.at(0).at == Vector{0.1, 0.2, 0.3});
        CHECK(values_of(read) == clean_values);
        return std::pair(read.layout.atoms[0].number, read.layout.atoms[0].charge);
    };
    CHECK(atom_from("8") == std::pair(8, 8.0));
    CHECK(atom_from(" O 6.0") == std::pair(8, 6.0));
    for (const auto& [label, number] : std::vector<std::pair<std::string, int>>{{"H", 1},
                                                                                {"D", 1},
                                                                                {"C12", 6},
                                                                                {"CL", 17},
                                                                                {"fe", 26},
                                                                                {"I", 53},
                                                                                {"Au", 79},
                                                                                {"U", 92},
                                                                                {"Og", 118},
                                                                                {"Bq", 0}}) {
        CHECK(atom_from(label) == std::pair(number, static_cast<double>(number)));
    }
    check_refused([&] { atom_from("Zz"); }, "line 7: found \"Zz\" where the element's number or symbol of atom 1");
}

TEST_CASE("a short line is not taken for an atom without a charge") {
    const std::string two_atoms = replaced(clean_header, "    1 -1.0", "    2 -1.0");
    check_refused([&] { cube(two_atoms + "1 1.0 0.4 0.5\n" + clean_data); }, "its charge, x, y and z, like atom 1");
    check_refused([&] { cube(replaced(two_atoms, " 6.0", "") + "1 2 3 4\n5 6\n"); }, "but 2 follow");
}

TEST_CASE("a negative count means angstrom unless the units are given") {
    const double bohr = 0.529177210903;
    const std::string marked = replaced(clean_header, "    1 0.5", "   -1 0.5") + clean_data;
    for (const FunctionFile& read : {cube(marked), cube(clean_header + clean_data, {LengthUnit::angstrom, {}})}) {
        CHECK(read.layout.grid->step[2] == doctest::Approx(2 / bohr).epsilon(1e-14));
        CHECK(read.layout.grid->first[1] == doctest::Approx(-2 / bohr).epsilon(1e-14));
        CHECK(read.layout.atoms[0].at[0] == doctest::Approx(0.1 / bohr).epsilon(1e-14));
        CHECK(values_of(read) == clean_values);
    }
    CHECK(cube(marked, {LengthUnit::bohr, {}}).layout.grid->step[2] == 2);
}

TEST_CASE("one of a cube's several values per point must be picked") {
    const std::string pairs = "9 1 9 -2 9 3\n9 4 9 -0.5 9 6\n";
    const std::string orbitals = "a\nb\n-1 0 0 0\n" + axes + atom + "2 14\n15\n" + pairs;
    const std::string fifth_field = "a\nb\n1 0 0 0 2\n" + axes + atom + pairs;
    for (const std::string& text : {orbitals, fifth_field}) {
        CHECK(values_of(cube(text, {{}, 2})) == clean_values);
        CHECK(values_of(cube(text, {{}, 1})) == std::vector<double>(6, 9));
        check_refused([&] { cube(text); }, "\"component\" must pick one from 1 to 2");
        check_refused([&] { cube(text, {{}, 3}); }, "not 3");
    }
    CHECK(values_of(cube("a\nb\n-1 0 0 0\n" + axes + atom + "1 14\n" + clean_data)) == clean_values);
}

TEST_CASE("a faulty cube is refused by its line, and never shifts the data") {
    check_refused([] { cube(replaced(clean_header, "    1 -1.0", "    2 -1.0") + clean_data); },
                  "line 8: expected atom 2 of 2");
    check_refused([] { cube(replaced(clean_header, "    1 -1.0", "    0 -1.0") + clean_data); }, "but 11 follow");
    check_refused([] { cube(clean_header + "1 2 3 4 5\n"); }, "needs 6 values, but 5 follow");
    check_refused([] { cube(clean_header + "1 2 3\n4 NaN 6\n"); }, "line 9: \"NaN\"");
    check_refused([] { cube(clean_header + "1 2 3\n4 ******** 6\n"); }, "line 9");
    check_refused([] { cube(replaced(clean_header, "2 0.0 0.25", "2 0.1 0.0") + clean_data); }, "span no volume");
    check_refused([] { cube(""); }, "it ends where a cube's number of atoms");
}

TEST_CASE("a cube keeps axes that are skewed or reversed") {
    const FunctionFile read = cube(replaced(clean_header, "2 0.0 0.25", "2 0.1 -0.25") + clean_data);
    CHECK(steps_of(*read.layout.grid, 3) == Frame{{{0.5, 0, 0}, {0.1, -0.25, 0}, {0, 0, 2}}});
    CHECK(values_of(read) == clean_values);
}

TEST_CASE("a cube that claims more than it holds is refused without taking the memory") {
    const auto claiming = [](const std::string& n) {
        return "\n\n0 0 0 0\n" + n + " 1 0 0\n" + n + " 0 1 0\n" + n + " 0 0 1\n1 2 3\n";
    };
    check_refused([&] { cube(claiming("300")); }, "but 3 follow");
    check_refused([&] { cube(claiming("2000000000")); }, "too many points");
    check_refused([] { cube("\n\n2000000000 0 0 0\n" + axes + atom); }, "atom 2 of 2000000000");
}

TEST_CASE("a cube that was written with more digits is read back to those, on the same grid") {
    // Large enough to be written and read in several pieces.
    const GridHeader written{{{37, 41, 43}, {-1.0 / 3, 2, 1e-7}, {0.1, 1.0 / 7, 3}}, {{1, 0.5, {1e5, -1.0 / 3, 0}}}};
    std::mt19937 random(5);
    std::uniform_real_distribution<double> uniform(-1, 1);
    std::vector<double> samples(2 * n_points(written.grid.counts));
    for (double& sample : samples) sample = uniform(random) * std::pow(10, 150 * uniform(random));
    Context context;
    for (const int digits : {6, 13}) {
        const std::string text =
            written_by([&](OutputFile& file) { write_cube(file, written, samples, digits, context); });
        const FunctionFile read = cube(text, {{}, 2});
        CHECK(read.layout.grid->first == written.grid.first);
        CHECK(read.layout.grid->step == written.grid.step);
        CHECK(read.layout.atoms.at(0).at == written.atoms[0].at);
        REQUIRE(2 * read.values.size() == samples.size());
        std::size_t n_wrong = 0;
        for (std::size_t i = 0; i < read.values.size(); ++i) {
            if (!(std::abs(read.values[i] / samples[2 * i + 1] - 1) <= 5 * std::pow(10, -digits))) ++n_wrong;
        }
        CHECK(n_wrong == 0);
        check_refused([&] { cube(text.substr(0, text.rfind('E')), {{}, 2}); }, "inside this grid's last value");
    }
}

TEST_CASE("a mutated cube is refused, or fills its grid with finite values") {
    check_mutations(clean_header + clean_data, [](const std::string& text) {
        const FunctionFile read = cube(text);
        REQUIRE(read.values.size() == n_points(read.layout.grid->counts));
        REQUIRE(std::ranges::all_of(read.values, [](double value) { return std::isfinite(value); }));
    });
}

TEST_CASE("a value is written as printf rounds it") {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    std::vector<double> values{0, 1, 10, 1e-5, 9.9999951, 9.9999949, 1.000005, 0.5e-99, 1e99, -1.234565e-7, 999999.5};
    for (int n = 0; n < 20000; ++n) values.push_back(uniform(random) * std::pow(10, 110 * uniform(random)));
    for (int n = -100; n <= 100; ++n)
        values.insert(values.end(), {std::pow(10, n), std::nextafter(std::pow(10, n), 0)});
    for (const int n_decimals : {5, 6, 7, 8, 9, 12}) {
        const auto differs = [&](double value) {
            std::string text(room_for_value(n_decimals), '?');
            text.resize(write_value(text.data(), value, n_decimals) - text.data());
            return text != fmt::format(" {: .{}E}", value, n_decimals);
        };
        CHECK(std::ranges::count_if(values, differs) == 0);
    }
}

}  // namespace
}  // namespace greenleaf::internal::formats
