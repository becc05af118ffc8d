#include "formats/read/grid_file.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context&) {
        const FunctionFile array = parse_npy(bytes, "input");
        require(array.values.size() > 0 && array.values.size() == n_points(*array.layout.counts));
        require(array.values.size() < bytes.size());
    });
}
