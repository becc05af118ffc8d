#include <cmath>

#include "formats/read/molecule_file.hpp"
#include "formats/text.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context& context) {
        const auto molecule = parse_molecule(decode_text(bytes, "input"), "input", {}, context);
        if (!molecule) return;
        require(!molecule->atoms.empty() && std::isfinite(n_electrons(*molecule)));
        for (const greenleaf::Shell& shell : molecule->shells) require(!fault_of(shell, molecule->atoms.size()));
        for (const greenleaf::Orbital& orbital : molecule->orbitals)
            require(!fault_of(orbital, n_functions(molecule->shells)));
    });
}
