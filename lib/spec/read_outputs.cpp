#include "spec/read_outputs.hpp"

#include "spec/keys.hpp"

namespace greenleaf::internal::spec {
namespace {

Slice read_slice(const Entry& entry) {
    const Names axes = keys::axes();
    entry.allow_keys(axes);
    if (entry.members().size() != 1) entry.fail(R"(give one axis and the place along it, such as {"z": 0.5})");
    int axis = 0;
    while (!entry.find(axes[axis])) ++axis;
    return {axis, entry.find(axes[axis])->number()};
}

/// To `plan_saves` an empty list would mean that the key was left out.
std::optional<Entry> find_per_axis(const Entry& output, std::string_view key) {
    auto entry = output.find(key);
    if (entry && entry->numbers().empty()) entry->expected("a number for each axis");
    return entry;
}

}  // namespace

OutputRequest read_output(const Entry& entry, const std::filesystem::path& folder) {
    if (!entry.is_object()) entry.expected(R"(an object such as {"file": "result.npy"})");
    entry.allow_keys(keys::output());
    OutputRequest request;
    request.file = folder / entry.require("file", "a name, whose extension picks the format").text();
    if (const auto points = find_per_axis(entry, "points")) {
        for (const Entry& n : points->is_list() ? points->items() : std::vector{*points}) {
            request.points.push_back(n.count());
        }
    }
    if (const auto lower = find_per_axis(entry, "lower")) request.lower = lower->numbers();
    if (const auto upper = find_per_axis(entry, "upper")) request.upper = upper->numbers();
    if (const auto slice = entry.find("slice")) request.slice = read_slice(*slice);
    if (const auto average = entry.find("average"))
        request.average = static_cast<int>(average->choice(keys::axes(), "an axis"));
    if (const auto title = entry.find("title")) request.title = title->text();
    if (const auto digits = entry.find("digits")) request.digits = digits->count();
    return request;
}

std::vector<OutputRequest> read_outputs(const Entry& list, const std::filesystem::path& folder) {
    std::vector<OutputRequest> requests;
    for (const Entry& entry : list.items()) requests.push_back(read_output(entry, folder));
    return requests;
}

std::vector<OutputRequest> numbered(std::vector<OutputRequest> requests, int number) {
    for (OutputRequest& request : requests) {
        std::filesystem::path& file = request.file;
        file.replace_filename(file.stem().string() + "_" + std::to_string(number) + file.extension().string());
    }
    return requests;
}

}  // namespace greenleaf::internal::spec
