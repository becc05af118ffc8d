#include "greenleaf/job.hpp"

#include "job/report/report.hpp"

namespace greenleaf {

std::string run_job(std::string_view job, const std::filesystem::path& folder, const Execution& execution) {
    using namespace internal::job;
    const Call call(execution);
    const Job read = read_job(parse_json(job), {folder}, Purpose::run, call);
    return to_text(report_of(read, internal::job::run_job(read, {}, call)));
}

}  // namespace greenleaf
