#include "job/report/written.hpp"

#include "formats/format.hpp"

namespace greenleaf::internal::job {

std::string describe_written(const OutputRequest& output) {
    const std::optional<FileFormat> format = format_of(output.file);
    const char* units = format == FileFormat::cube                                  ? ", with lengths in bohr"
                        : format == FileFormat::xsf || format == FileFormat::locpot ? ", with lengths in angstrom"
                                                                                    : "";
    return output.file.string() + units;
}

}  // namespace greenleaf::internal::job
