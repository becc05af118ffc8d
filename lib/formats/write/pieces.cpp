#include "formats/write/pieces.hpp"

#include <algorithm>
#include <vector>

#include "tasks/graph.hpp"

namespace greenleaf::internal::formats {

void write_in_pieces(OutputFile& file, std::size_t n_items, const PieceEncoder& encode, Context& context) {
    const std::size_t n_pieces = (n_items + items_per_piece - 1) / items_per_piece;
    std::vector<std::string> buffers(Pipeline::n_slots(context));
    const auto fill = [&](std::size_t piece, std::size_t slot) {
        buffers[slot] = encode(piece * items_per_piece, std::min((piece + 1) * items_per_piece, n_items));
    };
    const auto write = [&](std::size_t /*piece*/, std::size_t slot) { file.write(buffers[slot]); };
    Pipeline{"encode", fill, "write", write}.run(context, "write", n_pieces);
}

}  // namespace greenleaf::internal::formats
