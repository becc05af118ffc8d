#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "formats/files.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// Returns the bytes for the items from `begin` up to `end`.
using PieceEncoder = std::function<std::string(std::size_t begin, std::size_t end)>;

/// Each piece but the last has this many items: about a millisecond of printing, and a multiple of base64's 3.
inline constexpr std::size_t items_per_piece = 3 << 13;

/// Encodes `n_items` in parallel and writes them in order, holding only a few pieces at a time.
void write_in_pieces(OutputFile& file, std::size_t n_items, const PieceEncoder& encode, Context& context);

}  // namespace greenleaf::internal::formats
