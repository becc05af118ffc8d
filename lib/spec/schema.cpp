#include "spec/schema.hpp"

namespace greenleaf::internal::spec {

std::string_view job_schema() {
    return
#include "job.schema.inc"
        ;
}

}  // namespace greenleaf::internal::spec
