#include "job/read/schema.hpp"

namespace greenleaf::internal::job {

std::string_view job_schema() {
    return
#include "job.schema.inc"
        ;
}

}  // namespace greenleaf::internal::job
