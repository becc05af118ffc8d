#pragma once

#include "formats/file_options.hpp"
#include "greenleaf/source.hpp"

namespace greenleaf::internal {

inline formats::FileOptions file_options_of(const ReadOptions& options) {
    formats::FileOptions chosen{
        .charge = options.charge, .nuclear_charges = options.nuclear_charges, .density = options.density};
    if (options.units == CubeUnits::bohr) chosen.units = formats::LengthUnit::bohr;
    if (options.units == CubeUnits::angstrom) chosen.units = formats::LengthUnit::angstrom;
    if (options.units == CubeUnits::nm) chosen.units = formats::LengthUnit::nm;
    if (options.component != 0) chosen.component = options.component;
    return chosen;
}

}  // namespace greenleaf::internal
