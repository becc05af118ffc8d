#include "spec/read_outputs.hpp"

#include "spec/keys.hpp"

namespace greenleaf::internal::spec {

OutputRequest read_output(const Entry& entry, const std::filesystem::path& folder) {
    if (!entry.is_object()) entry.expected(R"(an object such as {"file": "result.npy"})");
    keys::check(entry, "output");
    auto request = keys::read<OutputRequest>(entry);
    request.file = folder / request.file;
    return request;
}

}  // namespace greenleaf::internal::spec
