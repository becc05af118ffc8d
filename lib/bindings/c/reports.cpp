// The calls that give a report, and those that read one.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bindings/c/arguments.hpp"
#include "bindings/descriptions.hpp"
#include "facade/coefficients.hpp"
#include "facade/measure.hpp"
#include "greenleaf/job.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

namespace {

Json boxes_as_json(const std::vector<BoxNumbers>& boxes, int dimension, const std::string& name_of_numbers) {
    Json table;
    for (const std::string& key : {std::string("depth"), std::string("lower"), std::string("upper"), name_of_numbers})
        table[key] = Json::array();
    for (const auto& [box, depth, numbers] : boxes) {
        table["depth"].push_back(depth);
        table["lower"].push_back(coordinates_of(box.lower, dimension));
        table["upper"].push_back(coordinates_of(box.upper, dimension));
        table[name_of_numbers].push_back(numbers);
    }
    return table;
}

void append_numbers(const Json& json, const char* key, std::vector<double>& numbers) {
    if (json.is_array()) {
        for (const Json& item : json) append_numbers(item, key, numbers);
    } else if (json.is_object() || json.is_string()) {
        throw InputError(fmt::format(R"(the report's "{}" has a JSON {}; name numbers)", key, json.type_name()));
    } else {
        numbers.push_back(json.is_null() ? std::nan("") : json.is_boolean() ? json.get<bool>() : json.get<double>());
    }
}

std::vector<double> numbers_at(const greenleaf_report* report, const char* key) {
    const Json& json = held(report);
    std::vector<double> numbers;
    try {
        append_numbers(json.at(Json::json_pointer(std::string("/") + required(key, "key"))), key, numbers);
    } catch (const Json::exception&) {
        Names names;
        for (const auto& member : json.get_ref<const Json::object_t&>()) names.push_back(member.first);
        throw InputError(fmt::format(R"(the report has no "{}"; {})", key, suggest(key, names)));
    }
    return numbers;
}

}  // namespace

greenleaf_status greenleaf_function_leaves(const greenleaf_function* function, const char* options,
                                           greenleaf_report** report) {
    return give_handle(report, [&] {
        const SpaceData& space = *held(function).space;
        const std::vector<BoxNumbers> leaves = facade::leaf_values(held(function), execution_of(options));
        Json table = boxes_as_json(leaves, space.geometry.dimension(), "values");
        for (std::size_t n = 0; n < leaves.size(); ++n) {
            for (int axis = 0; axis < space.geometry.dimension(); ++axis) {
                const SideRule rule = facade::side_rule(space, leaves[n].box, axis);
                table["nodes"][n].push_back(rule.nodes);
                table["weights"][n].push_back(rule.weights);
            }
        }
        return table;
    });
}

greenleaf_status greenleaf_function_wavelet_coefficients(const greenleaf_function* function, const char* options,
                                                         greenleaf_report** report) {
    return give_handle(report, [&] {
        const WaveletNumbers numbers = facade::wavelet_numbers(held(function), execution_of(options));
        Json table = boxes_as_json(numbers.details, held(function).space->geometry.dimension(), "details");
        table["scaling"] = numbers.scaling;
        return table;
    });
}

greenleaf_status greenleaf_measure_error(size_t count, greenleaf_function* const* results,
                                         greenleaf_source* const* exact, const char* options,
                                         greenleaf_report** report) {
    return give_handle(report, [&] {
        const std::vector<Field> fields = set_argument(count, results, "results");
        const MeasuredError error =
            facade::measure_error(fields, sources_argument(*fields.front().space, count, exact), execution_of(options));
        const Json h1 = error.h1 ? Json(*error.h1) : Json();
        return Json{{"l2", error.l2}, {"max", error.max}, {"h1", h1}, {"warnings", error.warnings}};
    });
}

greenleaf_status greenleaf_run_job(const char* job, const char* folder, const char* options,
                                   greenleaf_report** report) {
    return give_handle(report, [&] {
        return Json::parse(
            greenleaf::run_job(required(job, "job"), is_given(folder) ? folder : "", execution_of(options)));
    });
}

greenleaf_status greenleaf_report_json(const greenleaf_report* report, const char** json) {
    return give_text(report, json, [](const Json& value) { return to_text(value); });
}

greenleaf_status greenleaf_report_number(const greenleaf_report* report, const char* key, double* number) {
    return greenleaf_report_numbers(report, key, 1, number);
}

greenleaf_status greenleaf_report_count(const greenleaf_report* report, const char* key, size_t* count) {
    return give_number(count, "count", [&] { return numbers_at(report, key).size(); });
}

greenleaf_status greenleaf_report_numbers(const greenleaf_report* report, const char* key, size_t count,
                                          double* numbers) {
    return status_of([&] {
        const std::vector<double> found = numbers_at(report, key);
        if (found.size() != count)
            throw InputError(
                fmt::format(R"(the report's "{}" has {} numbers; ask for all, not for {})", key, found.size(), count));
        if (count > 0) std::ranges::copy(found, required(numbers, "the place for the numbers"));
    });
}
