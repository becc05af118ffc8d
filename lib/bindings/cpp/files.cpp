// Files and jobs, and the version.

#include <cstdint>
#include <limits>
#include <nlohmann/json.hpp>

#include "bindings/cpp/access.hpp"
#include "bindings/cpp/save_options.hpp"
#include "facade/esp.hpp"
#include "facade/files.hpp"
#include "greenleaf/files.hpp"
#include "greenleaf/job.hpp"
#include "greenleaf/molecule.hpp"
#include "greenleaf/version.hpp"
#include "job/report/report.hpp"

namespace greenleaf {
namespace {

template <int D>
void save_components(std::span<const Function<D>> components, const std::filesystem::path& file,
                     const SaveOptions<D>& options, const Execution& execution) {
    facade::save(fields_of(components), request_of(file, options), defaults_of(options), execution);
}

Esp as_esp(facade::EspResult found) {
    const auto& [total, parts] = found.estimate;
    return {std::move(found.values), total, std::move(found.warnings), {parts.begin(), parts.end()}};
}

template <int D>
using SaveFunction = void(const Function<D>&, const std::filesystem::path&, const SaveOptions<D>&, const Execution&);
template <int D>
using SaveField = void(const VectorField<D>&, const std::filesystem::path&, const SaveOptions<D>&, const Execution&);

}  // namespace

template <int D>
void save(const Function<D>& function, const std::filesystem::path& file, const SaveOptions<D>& options,
          const Execution& execution) {
    save_components<D>({&function, 1}, file, options, execution);
}

template <int D>
void save(const VectorField<D>& field, const std::filesystem::path& file, const SaveOptions<D>& options,
          const Execution& execution) {
    save_components<D>(field, file, options, execution);
}

template <int D>
Function<D> load(const std::filesystem::path& file, const Execution& execution) {
    return as_function<D>(facade::load(D, 1, file, execution).front());
}

template <int D>
VectorField<D> load_vector_field(const std::filesystem::path& file, const Execution& execution) {
    return as_vector_field<D>(facade::load(D, D, file, execution));
}

Esp esp(const Source<3>& density, const std::vector<Point<3>>& points, const Execution& execution) {
    return as_esp(facade::electrostatic_potential(Access::data(density), nullptr, points, std::nullopt, execution));
}

Esp esp(const Source<3>& density, const Source<3>& environment, const std::vector<Point<3>>& points,
        const Execution& execution) {
    return as_esp(facade::electrostatic_potential(Access::data(density), Access::data(environment), points,
                                                  std::nullopt, execution));
}

Esp save_esp(const Source<3>& density, const std::filesystem::path& file, const SaveOptions<3>& options,
             const Execution& execution) {
    const internal::OutputRequest request = request_of(file, options);
    return as_esp(facade::electrostatic_potential(Access::data(density), nullptr, options.probes, request, execution));
}

std::string run_job(std::string_view job, const std::filesystem::path& folder, const Execution& execution) {
    using namespace internal::job;
    const Call call(execution);
    return report_text(parse_json(job), {folder}, call);
}

std::string_view version() {
    return GREENLEAF_VERSION;
}

GREENLEAF_FUNCTION(load)
GREENLEAF_FUNCTION(load_vector_field)
GREENLEAF_OVERLOAD(save, SaveFunction)
GREENLEAF_OVERLOAD(save, SaveField)

}  // namespace greenleaf
