#include "formats/text.hpp"

#include <cmath>
#include <vector>

#include "formats/bytes.hpp"
#include "formats/read/lines.hpp"
#include "formats/read/probe_table.hpp"
#include "formats/support.hpp"
#include "formats/write/writers.hpp"

namespace greenleaf::internal::formats {
namespace {

template <class Unit>
std::string encoded(std::basic_string_view<Unit> text, std::endian order) {
    std::string bytes;
    for (const Unit unit : text) append_bytes(bytes, unit, order);
    return bytes;
}

std::vector<Vector> table(std::string text, int dimension = 3) {
    const Geometry geometry(dimension, {{-2, -2, -2}, {2, 2, 2}});
    return parse_probe_table(decode_text(std::move(text), "sample"), "sample", geometry).points;
}

TEST_CASE("text is the same in every encoding that a byte-order mark names") {
    const std::string expected = "a \xC3\x85\n\xF0\x9D\x9C\x8C\n";
    CHECK(decode_text("\xEF\xBB\xBF" + replaced(expected, "\n", "\r\n"), "t") == expected);
    CHECK(decode_text(replaced(expected, "\n", "\r"), "t") == expected);
    const std::u16string_view narrow = u"\uFEFFa \u00C5\r\n\U0001D70C\r\n";
    const std::u32string_view wide = U"\uFEFFa \u00C5\r\n\U0001D70C\r\n";
    for (const std::endian order : {std::endian::little, std::endian::big}) {
        CHECK(decode_text(encoded(narrow, order), "t") == expected);
        CHECK(decode_text(encoded(wide, order), "t") == expected);
    }
    CHECK(decode_text("\xFF\xFE", "t").empty());
}

TEST_CASE("an invalid byte is replaced, and takes no valid character with it") {
    CHECK(decode_text("in \xC5 units", "t") == "in \uFFFD units");
    CHECK(decode_text("caf\xE9\n1\x96"
                      "2\xE9",
                      "t") == "caf\uFFFD\n1\uFFFD2\uFFFD");
    CHECK(decode_text("\xFF\xFEx", "t") == "\uFFFD");
    CHECK(printable("a\t\xE9z\uFFFF\u03C1") == "a \uFFFDz\uFFFD\u03C1");
}

TEST_CASE("megabytes of text are decoded whole, wherever their characters begin") {
    std::string expected = "a";
    std::u16string narrow = u"\uFEFFa";
    std::string replacements;
    for (int n = 0; n < 600000; ++n) {
        expected += "\U0001D70C";
        narrow += u"\U0001D70C";
        replacements += "\uFFFD\uFFFD";
    }
    CHECK((decode_text(expected, "t") == expected));
    CHECK((decode_text(encoded<char16_t>(narrow, std::endian::little), "t") == expected));
    CHECK((decode_text(std::string(1200000, '\xE9'), "t") == replacements));
}

TEST_CASE("data that is not text is refused with its cause") {
    check_refused([] { decode_text("\x1F\x8B\x08", "t"); }, "gunzip");
    check_refused([] { decode_text("PK\x03\x04", "t"); }, "workbook");
    check_refused([] { decode_text(std::string("one\ntwo\0", 8), "t"); }, "t: line 2");
    check_refused([] { decode_text(encoded<char16_t>(u"x,y", std::endian::little), "t"); }, "with a byte-order mark");
}

TEST_CASE("numbers are read as C and Fortran spell them, and nothing else is") {
    for (const char* text : {"0.001", "1e-3", "+1.0D-3", " 1d-03 ", ".1E-2"}) CHECK(parse_number(text) == 1e-3);
    CHECK(parse_number("\xE2\x88\x92"
                       "2.5") == -2.5);
    CHECK(parse_number("1e-400") == 0.0);
    for (const char* text :
         {"", "-", "nan", "inf", "1e400", "1,5", "0x10", "1.5 m", "--1", "1e", "1D", "1D2D3", "1e2D3", "1.5-100"}) {
        CHECK_MESSAGE(!parse_number(text), std::string(text));
    }
}

TEST_CASE("megabytes of numbers keep their order, and the first fault among them is the one found") {
    constexpr std::size_t count = 100000;
    const std::string gap(55, ' ');
    std::string text;
    std::vector<double> expected(count);
    for (std::size_t n = 0; n < count; ++n) {
        text += std::to_string(n) + gap;
        expected[n] = static_cast<double>(n);
    }
    const std::string faulty = text.substr(0, text.size() / 2) + " first " + text + " second";
    for (const int n_threads : {1, 2}) {
        Context capped({.max_threads = n_threads});
        CHECK(Lines("", "t").numbers_in(text, capped) == expected);
        check_refused([&] { static_cast<void>(Lines("", "t").numbers_in(faulty, capped)); }, "line 1: \"first\"");
    }
}

TEST_CASE("base64 and the checksum give their standards' examples") {
    CHECK(base64("foob") == "Zm9vYg==");
    CHECK(base64("fooba") == "Zm9vYmE=");
    CHECK(base64("foobar") == "Zm9vYmFy");
    CHECK(checksum("123456789") == 0xCBF43926);
}

TEST_CASE("a probe table is read however it was saved") {
    const std::vector<Vector> expected{{0.5, -1.25, 1e-3}, {1, 0, 1.5}};
    for (const char* text : {
             "0.5,-1.25,0.001\n1,0,1.5",
             "x,y,z\r\n0.5, -1.25, 1e-3\r\n\r\n1, 0, 1.5\r\n,,\r\n",
             "Probes of run 7\n\nX;Y;Z\n0,5;-1,25;0,001\n1;0;1,5\n",
             "sep=;\n0,5;-1,25;1,0E-3;\n1;0;1,5;\n",
             "0,5\t-1,25\t0,001\n1\t0\t1,5\n",
             "# points\n  0.5  -1.25  1.0D-3\n  1.  0.  1.5D0\n",
             "\"x\",\"y\",\"z\"\n\"0,5\",\"-1,25\",\"0,001\"\n\"1\",\"0\",\"1,5\"\n",
             "name,z (bohr),x (bohr),y (bohr)\nfirst,0.001,0.5,-1.25\nsecond,1.5,1,0\n",
             "name,x,y,z\n\"two\n\"\"lines\"\"\",0.5,-1.25,0.001\nb,1,0,1.5\n",
             ",x,y,z\n0,0.5,-1.25,0.001\n1,1,0,1.5\n",
             "# z y x\n0.001 -1.25 0.5\n1.5 0 1\n",
         }) {
        CHECK_MESSAGE(table(text) == expected, std::string(text));
    }
    CHECK(table("x\n0,5\n-1\n", 1) == std::vector<Vector>{{0.5, 0, 0}, {-1, 0, 0}});
}

TEST_CASE("a faulty row of a probe table is refused by its line, never skipped") {
    check_refused([] { table("x,y,z\n0,0,0\n1,1\n"); }, "sample: line 3");
    check_refused([] { table("0,0,O.5\n1,1,1\n"); }, "line 1: \"O.5\"");
    check_refused([] { table("0,nan,0\n1,1,1\n"); }, "line 1: \"nan\"");
    check_refused([] { table("1,1,1\n#N/A,0,0\n"); }, "line 2");
    check_refused([] { table("1,,1\n"); }, "line 1");
    check_refused([] { table("0,0,0\n0,0,3\n"); }, "line 2: (0, 0, 3) lies outside");
    check_refused([] { table("0,5;1.000;0\n"); }, "ambiguous");
    check_refused([] { table("x,y,z\n0,0,0\n", 2); }, "3 axes");
    check_refused([] { table("x,y,z\n"); }, "no points");
    check_refused([] { table("name,x,y,z\n\"a,0,0,0\n\"b,1,1,1\n"); }, R"(line 2: ""a,0,0,0" has a quote)");
    check_refused([] { table("name,x,y,z\n\"a\nb\",0,0,0\nTotal,1,1,1\n"); }, "line 4: \"Total,1,1,1\" looks like");
}

TEST_CASE("a comma that may set off thousands is refused, unless the table or the domain settles it") {
    const Geometry wide(2, {{0, 0, 0}, {5000, 5000, 0}});
    check_refused([&] { parse_probe_table("3\t1,250\n", "sample", wide); }, "line 1: \"1,250\" is ambiguous");
    CHECK(parse_probe_table("0,5\t1,250\n", "sample", wide).points == std::vector<Vector>{{0.5, 1.25, 0}});
    CHECK(table("1\t1,250\n", 2) == std::vector<Vector>{{1, 1.25, 0}});
}

TEST_CASE("a table that was written gives back its points exactly") {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> uniform(-2, 2);
    Context context;
    for (int dimension = 1; dimension <= 3; ++dimension) {
        std::vector<Vector> points(50);
        for (Vector& point : points) {
            for (int axis = 0; axis < dimension; ++axis) point[axis] = std::pow(uniform(random) / 2, 9);
        }
        const std::vector<double> values(2 * points.size(), 7.0);
        const std::string text =
            written_by([&](OutputFile& file) { write_csv(file, dimension, points, values, context); });
        CHECK(table(text, dimension) == points);
    }
}

TEST_CASE("a mutated probe table is read or refused") {
    check_mutations("Title\nx;y;z;name\n0,5;-1,25;1D-3;a\n\"1\";0;1,5;b\n",
                    [](const std::string& text) { table(text); });
}

TEST_CASE("a table's points are converted from the unit that it names, unless that is in doubt") {
    const Geometry geometry(3, {{-99, -99, -99}, {99, 99, 99}});
    const auto height = [&](const std::string& head, std::optional<LengthUnit> units = {}) {
        const std::string text = decode_text(head + "\n0,1,2\n", "sample");
        return parse_probe_table(text, "sample", geometry, {units, true}).points.at(0)[2] * 0.529177210903;
    };
    for (const char* head :
         {"x (Å),y (Å),z (Å)", "X [Angstrom],Y [Angstrom],Z [Angstrom]", "x/A,y/A,z/A", "x （Å）,y （Å）,z （Å）",
          "# x y z (Å)", "x_ang,y_ang,z_ang", "x (\xC5),y (\xC5),z (\xC5)", "x,y,z\nÅ,Å,Å", "# points in ångström"}) {
        CAPTURE(head);
        CHECK(std::abs(height(head) - 2) < 1e-12);
    }
    CHECK(std::abs(height("z (nm) y (nm) x (nm)")) < 1e-12);
    CHECK(std::abs(height("x (nm),y (nm),z (nm)") - 20) < 1e-12);
    CHECK(std::abs(height("x (pm),y (pm),z (pm)", LengthUnit::angstrom) - 2) < 1e-12);
    for (const char* head :
         {"x,y,z", "x (a.u.),y (a.u.),z (a.u.)", "# 2 Å away\nx (bohr),y (bohr),z (bohr)", "A table"})
        CHECK(std::abs(height(head) - 2 * 0.529177210903) < 1e-12);
    for (const char* head : {"x (pm),y (pm),z (pm)", "x (Å),y (nm),z (Å)", "# 2 Å away"})
        check_refused([&] { height(head); }, "give \"units\"");
}

}  // namespace
}  // namespace greenleaf::internal::formats
