#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "formats/read/function_file.hpp"
#include "formula/formula.hpp"
#include "job/json/entry.hpp"

namespace greenleaf::internal::job {

/// A scalar function, or a vector field with a component for each axis.
struct SourceSet {
    std::vector<Source> components;
    bool is_vector = false;
    std::vector<std::string> warnings;
};

/// Reads a job's function, or its list of them, in two steps, since a file among them may give the domain.
class FunctionReader {
public:
    /// Reads the files, whose paths are relative to `folder`.
    FunctionReader(Entry entry, const std::filesystem::path& folder, Context& context);

    struct Part {
        Entry entry;
        std::filesystem::path path{};
        std::optional<FunctionFile> file{};
    };
    [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

    /// Hands the files' contents on to the sources.
    SourceSet finish(const SpaceData& space, const Definitions& definitions, Context& context) &&;

private:
    Entry entry_;
    std::vector<Part> parts_;
};

}  // namespace greenleaf::internal::job
