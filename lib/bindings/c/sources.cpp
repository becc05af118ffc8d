// Spaces, and the sources in them.

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "bindings/c/arguments.hpp"
#include "bindings/descriptions.hpp"
#include "facade/at_points.hpp"
#include "facade/complex_sources.hpp"
#include "facade/points.hpp"
#include "facade/sets.hpp"
#include "function/cells/frames.hpp"
#include "spec/read_function.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_space_create(int dimension, const double* lower, const double* upper, const char* options,
                                        greenleaf_space** space) {
    return give_handle(space, [&] { return Options::with_space(options).space_in_box(dimension, lower, upper); });
}

greenleaf_status greenleaf_space_create_cell(int dimension, const double* vectors, const char* options,
                                             greenleaf_space** space) {
    return give_handle(space,
                       [&] { return Options::with_space(options, {"origin"}).space_in_cell(dimension, vectors); });
}

greenleaf_status greenleaf_space_domain(const greenleaf_space* space, greenleaf_report** report) {
    return give_handle(report, [&] { return domain_as_json(held(space)->geometry); });
}

greenleaf_status greenleaf_space_accuracy(const greenleaf_space* space, greenleaf_report** report) {
    return give_handle(report, [&] { return accuracy_as_json(held(space)->accuracy); });
}

greenleaf_status greenleaf_space_frame(const greenleaf_space* space, double* frame) {
    return status_of([&] {
        const Geometry& geometry = held(space)->geometry;
        for (int n = 0; n < geometry.dimension(); ++n)
            frame = std::copy_n(frame_of(geometry)[n].begin(), geometry.dimension(), required(frame, "frame"));
    });
}

greenleaf_status greenleaf_source_from_callback(const greenleaf_space* space, greenleaf_callback callback, void* user,
                                                const char* options, greenleaf_source** source) {
    return greenleaf_source_from_callback_in_full(
        space, callback, user, [](void*) {}, options, source);
}

greenleaf_status greenleaf_source_from_callback_in_full(const greenleaf_space* space, greenleaf_callback callback,
                                                        void* user, greenleaf_release release, const char* options,
                                                        greenleaf_source** source) {
    std::unique_ptr<void, greenleaf_release> owned(release != nullptr ? user : nullptr, release);
    return give_handle(source, [&] {
        const int dimension = held(space)->geometry.dimension();
        const Options chosen(options, {"features"});
        const auto features = chosen.find("features");
        const std::vector<Hint> hints = features ? read_features(*features, dimension) : std::vector<Hint>();
        const auto batch = [fill = batch_on_rows(required(callback, "callback"), user, dimension),
                            kept = std::shared_ptr<void>(std::move(owned))](auto points, auto values) {
            fill(points, values);
        };
        return HeldSource{facade::from_batch(dimension, batch, hints), held(space)};
    });
}

greenleaf_status greenleaf_source_from_json(const greenleaf_space* space, const char* json, const char* options,
                                            greenleaf_source** source) {
    return give_handle(source, [&] {
        const SpacePtr& target = held(space);
        const Options chosen = Options::with_execution(options, {"define"});
        const Call call(chosen.execution());
        const Json spec = json_argument(json, "json");
        const Entry entry(spec, "source");
        const FunctionParts parts = open_function(entry, {}, call);
        const Definitions definitions = read_definitions(chosen.find("define"));
        const JobFunction read = read_function(entry, parts, target, definitions, call, Complexity::either);
        if (read.is_vector) entry.fail("this is a vector field; give one of its components");
        // A source that is to be complex must keep its terms, whose images get their phases later.
        if (!read.is_complex && !target->geometry.has_phases()) return HeldSource{read.components.front(), target};
        return HeldSource{scalar_of(parts.front(), definitions, target->geometry.dimension()), target};
    });
}

greenleaf_status greenleaf_source_from_samples(const greenleaf_space* space, const size_t* counts, const double* values,
                                               const char* options, greenleaf_source** source) {
    return give_handle(source, [&] {
        const Geometry& geometry = held(space)->geometry;
        const Counts grid = grid_argument(counts, geometry);
        const ArrayOrder order = Options(options, {"array_order"}).array_order();
        const std::span samples(required(values, "values"), n_points(grid));
        return HeldSource{facade::from_array(geometry.dimension(), samples, grid, order), held(space)};
    });
}

greenleaf_status greenleaf_source_from_file(const char* path, const char* options, greenleaf_source** source) {
    return give_handle(source, [&] {
        const Options chosen = Options::with_execution(
            options, {"units", "component", "orbital", "spin", "with_nuclei", "charge", "nuclear_charges", "density"});
        const std::vector<RecipePtr> components =
            facade::from_file(required(path, "path"), read_file_options(chosen.entry()), chosen.execution(),
                              read_molecule_part(chosen.entry()));
        if (components.size() == 1) return HeldSource{components.front()};
        throw InputError(fmt::format(R"({}: this is a vector field; pick one function with "component")", path));
    });
}

greenleaf_status greenleaf_source_from_function(const greenleaf_function* f, greenleaf_source** source) {
    return give_handle(source, [&] { return HeldSource{facade::from_function(held(f))}; });
}

greenleaf_status greenleaf_source_times(const greenleaf_source* factor, const greenleaf_function* function,
                                        greenleaf_source** source) {
    return give_handle(source, [&] {
        const Field& field = held(function);
        return HeldSource{facade::times(recipe_for(*field.space, factor, "factor"), field), held(factor).only_for};
    });
}

namespace {

template <class Number>
greenleaf_status give_sum(size_t n_terms, const Number* factors, greenleaf_source* const* terms,
                          greenleaf_source** source) {
    return give_handle(source, [&] {
        std::vector<RecipePtr> recipes;
        SpacePtr only_for;
        for (const greenleaf_source* term : std::span(required(terms, "terms"), count_argument(n_terms, "terms"))) {
            if (!only_for) only_for = held(term).only_for;
            recipes.push_back(only_for ? recipe_for(*only_for, term) : held(term).recipe);
        }
        const std::vector<greenleaf_complex> numbers(required(factors, "factors"), factors + n_terms);
        return HeldSource{facade::complex_sum_of(numbers, recipes), only_for};
    });
}

}  // namespace

greenleaf_status greenleaf_source_sum(size_t n_terms, const double* factors, greenleaf_source* const* terms,
                                      greenleaf_source** source) {
    return give_sum(n_terms, factors, terms, source);
}

greenleaf_status greenleaf_source_complex_sum(size_t n_terms, const greenleaf_complex* factors,
                                              greenleaf_source* const* terms, greenleaf_source** source) {
    return give_sum(n_terms, factors, terms, source);
}

greenleaf_status greenleaf_source_domain(const greenleaf_source* source, const char* options, greenleaf_space** space) {
    return give_handle(space,
                       [&] { return Options::with_space(options).space({}, facade::domain_of(*held(source).recipe)); });
}

greenleaf_status greenleaf_project(const greenleaf_space* space, const greenleaf_source* source, const char* options,
                                   greenleaf_function** result) {
    return give_handle(
        result, [&] { return facade::project(held(space), *recipe_for(*held(space), source), execution_of(options)); });
}

greenleaf_status greenleaf_source_from_points(int dimension, size_t n_points, const double* points,
                                              const double* charges, greenleaf_source** source) {
    return give_handle(source, [&] {
        if (n_points > 0) required(charges, "charges");
        return HeldSource{
            facade::from_points(dimension, rows_argument(dimension, n_points, points, charges), {charges, n_points})};
    });
}

greenleaf_status greenleaf_source_from_point_file(const char* path, const char* options, greenleaf_source** source) {
    return give_handle(source, [&] {
        return HeldSource{facade::from_point_file(required(path, "path"), {},
                                                  read_file_options(Options(options, {"units"}).entry()).units)};
    });
}

greenleaf_status greenleaf_source_places(const greenleaf_source* source, greenleaf_report** report) {
    return give_handle(report, [&] {
        const RecipePtr& recipe = held(source).recipe;
        Json table{{"at", Json::array()}};
        for (const Vector& at : facade::places_of_points({&recipe, 1}))
            table["at"].push_back(coordinates_of(at, recipe->dimension));
        return table;
    });
}

greenleaf_status greenleaf_source_integral(const greenleaf_source* source, const greenleaf_space* space,
                                           const char* options, double* integral) {
    return give_number(integral, "integral", [&] {
        return facade::integral_of(held(space), *recipe_for(*held(space), source), execution_of(options));
    });
}
