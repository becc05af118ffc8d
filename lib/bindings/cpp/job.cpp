#include "greenleaf/job.hpp"

#include <nlohmann/json.hpp>
#include "job/report/report.hpp"

namespace greenleaf {

std::string run_job(std::string_view job, const std::filesystem::path& folder, const Execution& execution) {
    using namespace internal::job;
    const Call call(execution);
    return report_text(parse_json(job), {folder}, call);
}

}  // namespace greenleaf
