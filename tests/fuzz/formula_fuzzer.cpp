// The input's first line is a formula, and the next three define a, b and c. Whatever they hold, the formula is either
// refused as bad input or sampled with a roughness that is a finite number.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>
#include <vector>

#include "formula/formula.hpp"
#include "greenleaf/errors.hpp"

namespace {

using namespace greenleaf::internal::job;

void sample(const Formula& formula, int dimension) {
    constexpr std::array<double, 3> nodes{0.1, 0.5, 0.9};
    const auto source = formula_source(formula);
    for (const double lower : {-0.5, 0.0, 1e6}) {
        const std::array<double, 3> points{lower + nodes[0], lower + nodes[1], lower + nodes[2]};
        const std::array<double, 1> origin{};
        Grid grid{origin, origin, origin};
        Box box;
        std::size_t n_values = 1;
        for (int axis = 0; axis < dimension; ++axis) {
            grid[axis] = points;
            box.lower[axis] = lower;
            box.upper[axis] = lower + 1;
            n_values *= points.size();
        }
        std::vector<double> values(n_values);
        const double unseen = source->sample(box, grid, values).unseen;
        if (!(unseen >= 0 && std::isfinite(unseen))) std::abort();
        static_cast<void>(formula(box.lower));
    }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    std::istringstream lines(std::string(data, data + size));
    std::string text;
    std::getline(lines, text);
    Definitions definitions;
    for (const char* name : {"a", "b", "c"}) {
        if (std::string line; std::getline(lines, line)) definitions[name] = line;
    }
    const int dimension = 1 + static_cast<int>(size % 3);
    try {
        sample(Formula(text, definitions, dimension), dimension);
        check_definitions(definitions);
        radial_profile(text, definitions)(0.5);
    } catch (const greenleaf::InputError&) {
        return 0;
    }
    return 0;
}
