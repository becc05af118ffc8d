#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::formula {

/// Named formulas that a formula, and each other, may use. A number is given as its text.
using Definitions = std::map<std::string, std::string>;

/// The parser recurses as deep as brackets, calls, signs and powers nest. This depth takes under 200 kB of stack.
inline constexpr int max_formula_nesting = 200;

/// The limit on one formula or definition. A sum of 10 000 Gaussians written to full precision takes 1.5 MB.
inline constexpr std::size_t max_formula_bytes = 4'000'000;

/// The limit on the distinct operations in a formula with its definitions.
inline constexpr std::size_t max_formula_operations = 1'000'000;

struct Program;

/// A parsed formula. It never changes, so copies share it and any thread may use it.
class Formula {
public:
    /// A formula in `r` and the first `dimension` of `x`, `y` and `z`. Throws `InputError` with a message to put after
    /// the formula's key, such as: unknown name "alpa" at character 6 of "exp(-alpa*r)"; did you mean "alpha"?
    /// An error inside a definition starts with "define.NAME: ". Only the definitions in use are read.
    /// Its points are given by their components along the unit vectors of `frame`.
    Formula(std::string_view text, const Definitions& definitions, int dimension, const Frame& frame = cartesian_frame);

    /// If the formula uses `i`, it stands for its real part.
    [[nodiscard]] bool is_complex() const { return imaginary_ != nullptr; }
    [[nodiscard]] Formula imaginary_part() const {
        Formula part = *this;
        part.program_ = std::exchange(part.imaginary_, nullptr);
        return part;
    }

    /// The value need not be finite.
    [[nodiscard]] double operator()(const Vector& point) const;

    [[nodiscard]] const Program& program() const { return *program_; }

private:
    std::shared_ptr<const Program> program_;
    std::shared_ptr<const Program> imaginary_;
};

/// Throws `InputError`, starting with "define.NAME: ", for a bad name, a bad formula or a circle, in use or not.
void check_definitions(const Definitions& definitions);

/// Samples `formula` a grid at a time, and bounds it over each box to report what the samples miss. A box within
/// `region` pays only for the terms that reach it.
std::shared_ptr<const SampledSource> formula_source(Formula formula, std::vector<Hint> hints = {},
                                                    const Box& region = {});

/// A formula in `r` alone. Throws as `Formula` does, also if `text` uses `x`, `y` or `z`.
std::function<double(double)> radial_profile(std::string_view text, const Definitions& definitions);

}  // namespace greenleaf::internal::formula
