#include "bindings/c/arguments.hpp"
#include "bindings/c/status.hpp"
#include "greenleaf/job.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_run_job(const char* job, const char* folder, const char* options,
                                   greenleaf_report** report) {
    return status_of([&] {
        const Slot slot(report, "report");
        const std::filesystem::path base = folder != nullptr ? folder : "";
        slot.fill(HeldReport{greenleaf::run_job(required(job, "job"), base, execution_of(options))});
    });
}

greenleaf_status greenleaf_report_json(const greenleaf_report* report, const char** json) {
    return status_of([&] { *required(json, "json") = held(report).json.c_str(); });
}
