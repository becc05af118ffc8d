#include "job/schema.hpp"

namespace greenleaf::detail {

std::string_view job_schema() {
    return
#include "job.schema.inc"
        ;
}

}  // namespace greenleaf::detail
