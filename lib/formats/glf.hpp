#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

// The .glf format, in which files and pickles hold functions. docs/file-formats.md gives its layout.

namespace greenleaf::internal::formats {

/// As in PNG's, the high bit and the line ends reveal a file that was transferred as text.
inline constexpr std::string_view glf_magic = "\x89GLF\r\n\x1A\n";

/// What the functions in a file stand for. The values are its codes.
enum class Contents { components = 0, complex_parts = 1, orbitals = 2 };

/// The bytes of a file, in the earliest version that can hold the domain. `components` must share a space.
std::string encode_glf(std::span<const Field> components, Contents contents = Contents::components);

/// The bytes of version 3, which also holds the error estimates and the memory limit. `components` may be empty.
std::string encode_glf_with_estimates(const SpaceData& space, std::span<const Field> components);

// These throw `InputError`, beginning with `name`, for bytes that were cut or altered.

Contents contents_of_glf(std::string_view bytes, std::string_view name);

/// It also throws if the file has other contents than are `wanted`.
std::vector<Field> decode_glf(std::string_view bytes, std::string_view name, Context& context,
                              Contents wanted = Contents::components);
SpacePtr decode_glf_space(std::string_view bytes, std::string_view name);

/// A summary for people: the domain, the accuracy, and each component's leaves, depth, integral and norm.
std::string describe_glf(std::span<const Field> components, Contents contents = Contents::components);

}  // namespace greenleaf::internal::formats
