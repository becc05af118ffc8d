#include "formats/write/output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/files.hpp"
#include "formats/glf.hpp"
#include "formats/pictures.hpp"
#include "formats/sampling.hpp"
#include "formats/text.hpp"
#include "formats/write/planning.hpp"
#include "formats/write/writers.hpp"
#include "function/cells/frames.hpp"
#include "function/cells/plane_average.hpp"
#include "function/sources/source.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/nuclei.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// CODATA 2018.
constexpr double ev_per_hartree = 27.211386245988;

/// Viewers need a step along a flat axis too.
UniformGrid with_all_steps(UniformGrid grid) {
    const double longest = std::ranges::max(grid.step);
    std::ranges::replace(grid.step, 0.0, longest > 0 ? longest : 1.0);
    return grid;
}

std::vector<std::size_t> array_shape(const OutputRequest& request, const Counts& counts, int dimension,
                                     std::size_t n_components) {
    std::vector<std::size_t> shape;
    for (int axis = 0; axis < dimension; ++axis) {
        if (!request.slice || request.slice->axis != axis) shape.push_back(counts[axis]);
    }
    if (n_components > 1) shape.push_back(n_components);
    return shape;
}

void write_grid(OutputFile& file, const OutputRequest& request, const OutputPlan& plan,
                std::span<const Field> components, const OutputDefaults& defaults, Context& context) {
    const auto& [geometry, accuracy] = *components.front().space;

    const bool in_pairs = defaults.is_complex && !request.part;
    std::vector<double> values = as_shown(
        sample_components(components, plan.grid, context, defaults.nuclei), components,
        [&] { return points_of(plan.grid, 0, plan.grid.counts[0]); }, request, defaults);
    if (plan.format == FileFormat::cube || plan.format == FileFormat::xsf || plan.format == FileFormat::locpot) {
        const GridHeader header{with_all_steps(plan.grid), defaults.source.atoms};
        const auto [least, most] = std::ranges::minmax(values);
        const double tolerance =
            defaults.nuclei.empty() ? accuracy.tolerance : defaults.absolute_tolerance / std::max({1.0, -least, most});
        if (plan.format == FileFormat::cube) write_cube(file, header, values, request.digits, context);
        if (plan.format == FileFormat::xsf) write_xsf(file, header, plan.repeats, values, tolerance, context);
        if (plan.format == FileFormat::locpot && !defaults.nuclei.empty()) {
            for (double& value : values) value *= -ev_per_hartree;
        }
        if (plan.format == FileFormat::locpot) write_locpot(file, header, values, tolerance, context);
    } else if (plan.format == FileFormat::npy) {
        write_npy(file,
                  array_shape(request, plan.grid.counts, geometry.dimension(),
                              components.size() / (defaults.is_complex ? 2 : 1)),
                  values, context, in_pairs);
    } else if (plan.format == FileFormat::vti) {
        write_vti(file, with_all_steps(plan.grid), values, context);
    } else {
        std::vector<Vector> points;
        if (plan.grid.skewed) {
            points = points_of(plan.grid, 0, plan.grid.counts[0]);
        } else {
            const GridCoordinates coordinates = coordinates_of(plan.grid, geometry);
            append_points({coordinates[0], coordinates[1], coordinates[2]}, points);
        }
        write_csv(file, geometry.dimension(), points, values, context, request.average ? "height" : "x", in_pairs);
    }
}

}  // namespace

void check_target(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs) {
    for (const std::filesystem::path& input : inputs) {
        if (!same_file(file, input)) continue;
        throw InputError(
            fmt::format("{} would overwrite the input {}; choose another name", file.string(), input.string()));
    }
    require_writable(file);
}

void check_output(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults,
                  std::span<const std::filesystem::path> inputs, std::span<const OutputRequest> earlier) {
    plan_output(request, geometry, defaults);
    const std::string name = request.file.string();
    for (std::size_t i = 0; i < earlier.size(); ++i) {
        if (same_file(request.file, earlier[i].file))
            refuse("file", fmt::format("{} is written by outputs[{}] too; choose another name", name, i));
    }
    naming("file", [&] { check_target(request.file, inputs); });
}

void check_outputs(std::span<const OutputRequest> requests, const Geometry& geometry, const OutputDefaults& defaults,
                   std::span<const std::filesystem::path> inputs) {
    for (std::size_t i = 0; i < requests.size(); ++i) {
        try {
            check_output(requests[i], geometry, defaults, inputs, requests.first(i));
        } catch (const InputError& error) {
            throw InputError(fmt::format("outputs[{}].{}", i, error.what()));
        }
    }
}

std::optional<std::string> note_on_values(const OutputRequest& request, double tolerance,
                                          const OutputDefaults& defaults) {
    constexpr double highest_potential = 1e3;  // In hartree. A grid point is hardly ever so near a nucleus.
    const std::optional<FileFormat> format = format_of(request.file);
    const std::string name = request.file.string();
    const bool is_esp = !defaults.nuclei.empty();
    if (format == FileFormat::locpot) {
        return name + (is_esp ? " gets an electron's energy in eV, as VASP's does: -27.2114 times the potential"
                              : " gets the values as computed, not converted to eV");
    }
    const int digits = request.digits == 0 ? 6 : request.digits;
    const double rounding = 5 * std::pow(10.0, -digits);
    const double relative = is_esp ? defaults.absolute_tolerance / highest_potential : tolerance;
    if (format != FileFormat::cube || rounding <= relative) return std::nullopt;
    const std::string where =
        is_esp ? fmt::format("over {:g} hartree",
                             std::pow(10.0, std::floor(std::log10(defaults.absolute_tolerance / rounding)) + 1))
               : "near the peak";
    return fmt::format(
        R"({} gets {} digits, which round its values {} by more than the tolerance; "digits": {} would not, )"
        "but suits no reader of fixed columns",
        name, digits, where, decimals_for(relative) + 1);
}

bool meets_nucleus(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults) {
    const OutputPlan plan = plan_output(request, geometry, defaults);
    if (plan.at_probes || is_picture(plan.format)) return false;
    const Frame dual = dual_of(steps_of(with_all_steps(plan.grid), 3));
    return std::ranges::any_of(defaults.nuclei, [&](const Atom& atom) {
        Vector nearest = components_in(dual, moved(atom.at, -1, plan.grid.first));
        for (int axis = 0; axis < 3; ++axis)
            nearest[axis] = std::clamp(std::round(nearest[axis]), 0.0, static_cast<double>(plan.grid.counts[axis] - 1));
        return is_on_nucleus({&atom, 1}, point_at(plan.grid, nearest));
    });
}

std::vector<double> as_shown(std::vector<double> values, std::span<const Field> components,
                             const std::function<std::vector<Vector>()>& points, const OutputRequest& request,
                             const OutputDefaults& defaults) {
    if (!defaults.is_complex) return values;
    const Geometry& geometry = components.front().space->geometry;
    const std::vector<Vector> places =
        geometry.has_phases() && geometry.lattice() != nullptr ? points() : std::vector<Vector>();
    const std::size_t count = components.size() / 2;
    std::vector<double> shown;
    shown.reserve(values.size());
    for (std::size_t n = 0; n < values.size() / 2; ++n) {
        const std::size_t real = n / count * 2 * count + n % count;
        const Complex value = Complex(values[real], values[real + count]) *
                              (places.empty() ? 1 : bloch_factor(geometry, places[n / count]));
        if (!request.part || request.part == Part::real) shown.push_back(value.real());
        if (!request.part || request.part == Part::imaginary) shown.push_back(value.imag());
        if (request.part == Part::modulus) shown.push_back(std::abs(value));
        if (request.part == Part::phase) shown.push_back(std::arg(value));
    }
    return shown;
}

void write_output(const OutputRequest& request, std::span<const Field> components, const OutputDefaults& defaults,
                  Context& context) {
    const OutputPlan plan = plan_output(request, components.front().space->geometry, defaults);
    std::vector<Field> averages(request.average ? components.size() : 0);
    for (std::size_t n = 0; n < averages.size(); ++n)
        averages[n] = plane_average(components[n], *request.average, context);
    if (request.average) components = averages;
    const Geometry& geometry = components.front().space->geometry;
    OutputFile file(request.file);
    if (plan.format == FileFormat::glf) {
        file.write(encode_glf(components, defaults.is_complex ? Contents::complex_parts : Contents::components));
    } else if (plan.at_probes) {
        const std::vector<double> values = as_shown(
            sample_components(components, defaults.probes, context, defaults.nuclei), components,
            [&] { return defaults.probes; }, request, defaults);
        write_csv(file, geometry.dimension(), defaults.probes, values, context, "x",
                  defaults.is_complex && !request.part);
    } else if (is_picture(plan.format)) {
        file.write(draw(components, request, plan, defaults, context));
    } else {
        write_grid(file, request, plan, components, defaults, context);
    }
    context.check_stop();
    file.commit();
}

}  // namespace greenleaf::internal::formats
