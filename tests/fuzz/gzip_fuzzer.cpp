#include "formats/gzip.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    constexpr std::size_t limit = std::size_t{2} << 20;
    return fuzz(data, size, [](const std::string& bytes, Context&) {
        require(unpack_gzip(bytes, "input", limit).size() <= 2 * limit);
    });
}
