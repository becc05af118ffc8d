#include "formats/glf.hpp"
#include "formats/sealing.hpp"
#include "function/evaluate.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context& context) {
        const std::vector<Field> fields =
            decode_glf(bytes.size() % 16 == 0 ? bytes : resealed(bytes), "input", context);
        evaluate(fields.front(), fields.front().space->geometry.box().upper);
        const std::string saved = encode_glf(fields);
        require(encode_glf(decode_glf(saved, "what was saved", context)) == saved);
    });
}
