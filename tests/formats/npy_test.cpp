#include "formats/read/grid_file.hpp"

#include <cstdint>
#include <vector>

#include "formats/bytes.hpp"
#include "formats/support.hpp"
#include "formats/write/writers.hpp"

namespace greenleaf::internal::formats {
namespace {

std::string npy(std::string_view type, std::string_view shape, std::string_view data, bool fortran = false,
                char version = 1) {
    const std::string header = "{'descr': '" + std::string(type) +
                               "', 'fortran_order': " + (fortran ? "True" : "False") +
                               ", 'shape': " + std::string(shape) + ", }\n";
    std::string bytes = std::string("\x93NUMPY") + version + '\0';
    append_bytes(bytes, static_cast<std::uint16_t>(header.size()));
    if (version > 1) bytes.append(2, '\0');
    return bytes + header + std::string(data);
}

template <class Number>
void check_type(const std::string& code, Number extreme) {
    for (const std::endian order : {std::endian::little, std::endian::big}) {
        std::string data;
        for (const Number number : {Number{1}, extreme}) append_bytes(data, number, order);
        for (const char version : {'\1', '\2', '\3'}) {
            const std::string bytes = npy((order == std::endian::big ? ">" : "<") + code, "(2,)", data, false, version);
            CHECK(values_of(parse_npy(bytes, "sample")) == std::vector{1.0, static_cast<double>(extreme)});
        }
    }
}

TEST_CASE("arrays of every number type, byte order and version are read") {
    check_type<double>("f8", -0.1);
    check_type<float>("f4", -0.1F);
    check_type<std::int8_t>("i1", -100);
    check_type<std::int16_t>("i2", -30000);
    check_type<std::int32_t>("i4", -2000000000);
    check_type<std::int64_t>("i8", -5000000000);
    check_type<std::uint8_t>("u1", 200);
    check_type<std::uint16_t>("u2", 60000);
    check_type<std::uint32_t>("u4", 4000000000);
    check_type<std::uint64_t>("u8", 10000000000000000000U);
}

TEST_CASE("an array in Fortran's order has its first index running fastest") {
    const FunctionFile array = parse_npy(npy("|u1", "(2L, 3L, 2L)", "\1\2\3\4\5\6\7\10\11\12\13\14", true), "sample");
    CHECK(array.dimension == 3);
    CHECK(*array.layout.counts == Counts{2, 3, 2});
    CHECK(values_of(array) == std::vector<double>{1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, 12});
}

TEST_CASE("an array that cannot be a function's samples is refused with the cause") {
    const auto refused = [](const std::string& bytes, std::string_view words) {
        check_refused([&] { parse_npy(bytes, "sample"); }, words);
    };
    refused(npy("<c32", "(1,)", std::string(32, '\0')), "\"<c32\"");
    refused(npy("|O", "(1,)", "pickle"), "\"|O\"");
    refused(npy("|u1", "()", "1"), "0 dimensions");
    refused(npy("|u1", "(1, 1, 1, 1)", "1"), "4 dimensions");
    refused(npy("|u1", "(0, 3)", ""), "no points");
    refused(npy("|u1", "(2,)", "123"), "3 bytes of data");
    refused(npy("<f8", "(300, 300, 300)", "123"), "3 bytes of data");
    refused(npy("<f8", "(4294967296, 4294967296)", ""), "too many points");
    refused(npy("|u1", "(1,)", "1", false, 4), "version 4");
    refused(npy("|u1", "(-1,)", "1"), "not a dictionary");
    refused(replaced(npy("|u1", "(1,)", "1"), "shape", "sizes"), "not a dictionary");
    refused(replaced(npy("|u1", "(1,)", "1"), "'|u1'", "[('a'"), "records");
    refused("1 2 3\n", "numpy.save");
}

TEST_CASE("an array that was written is read back exactly") {
    std::mt19937 random(7);
    std::normal_distribution<double> normal;
    std::vector<double> values(std::size_t{30} * 41 * 52);
    for (double& value : values) value = normal(random);
    Context context;
    for (const std::vector<std::size_t>& shape : {std::vector<std::size_t>{30, 41, 52}, {1230, 52}, {values.size()}}) {
        const FunctionFile array =
            parse_npy(written_by([&](OutputFile& file) { write_npy(file, shape, values, context); }), "sample");
        CHECK(std::vector(array.layout.counts->begin(), array.layout.counts->begin() + array.dimension) == shape);
        CHECK(values_of(array) == values);
    }
}

TEST_CASE("a cut array is refused, and a mutated one is refused or fills its shape") {
    const std::string sample = npy("<i2", "(2, 3)", "abcdefghijkl");
    for (std::size_t length = 0; length < sample.size(); ++length) {
        check_refused([&] { parse_npy(sample.substr(0, length), "sample"); }, "sample: ");
    }
    check_mutations(sample, [](const std::string& bytes) {
        const FunctionFile array = parse_npy(bytes, "sample");
        REQUIRE(array.values.size() == n_points(*array.layout.counts));
    });
}

}  // namespace
}  // namespace greenleaf::internal::formats
