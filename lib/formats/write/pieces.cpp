#include "formats/write/pieces.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "tasks/graph.hpp"

namespace greenleaf::internal::formats {

void write_in_pieces(OutputFile& file, std::size_t n_items, const PieceEncoder& encode, Context& context) {
    const std::size_t n_pieces = (n_items + items_per_piece - 1) / items_per_piece;
    std::vector<std::string> buffers(4 * static_cast<std::size_t>(context.n_threads()));
    std::vector<Graph::Task> emptied(buffers.size());
    Graph graph(context, "write");
    Graph::Task written = nullptr;
    for (std::size_t piece = 0; piece < n_pieces; ++piece) {
        const std::size_t slot = piece % buffers.size();
        const std::size_t begin = piece * items_per_piece;
        const std::size_t end = std::min(begin + items_per_piece, n_items);
        const Graph::Task encoded = graph.add(
            "encode", [&, slot, begin, end] { buffers[slot] = encode(begin, end); }, std::array{emptied[slot]});
        written = emptied[slot] = graph.add(
            "write", [&, slot] { file.write(buffers[slot]); }, std::array{encoded, written});
    }
    graph.run();
}

}  // namespace greenleaf::internal::formats
