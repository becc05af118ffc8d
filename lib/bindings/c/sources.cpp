// Spaces, and the sources in them.

#include <nlohmann/json.hpp>
#include "bindings/c/arguments.hpp"
#include "bindings/c/status.hpp"
#include "facade/points.hpp"
#include "spec/read_function.hpp"

using namespace greenleaf;
using namespace greenleaf::internal;
using namespace greenleaf::internal::c;

greenleaf_status greenleaf_space_create(int dimension, const double* lower, const double* upper, const char* options,
                                        greenleaf_space** space) {
    return status_of([&] {
        const Slot slot(space, "space");
        slot.fill(Options(options, Options::space_keys()).space(dimension, lower, upper));
    });
}

greenleaf_status greenleaf_space_create_cell(int dimension, const double* vectors, const char* options,
                                             greenleaf_space** space) {
    return status_of([&] {
        const Slot slot(space, "space");
        slot.fill(Options(options, Options::space_keys({"origin"})).space_in_cell(dimension, vectors));
    });
}

greenleaf_status greenleaf_source_from_callback(const greenleaf_space* space, greenleaf_callback callback, void* user,
                                                const char* options, greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        const int dimension = held(space)->geometry.dimension();
        const BatchCallable batch = batch_on_rows(required(callback, "callback"), user, dimension);
        const Options chosen(options, {"features"});
        const auto features = chosen.find("features");
        const std::vector<Hint> hints = features ? read_features(*features, dimension) : std::vector<Hint>();
        slot.fill(HeldSource{facade::from_batch(dimension, batch, hints), held(space)});
    });
}

greenleaf_status greenleaf_source_from_json(const greenleaf_space* space, const char* json, const char* options,
                                            greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        const SpacePtr& target = held(space);
        const Options chosen(options, Options::execution_keys({"define"}));
        const Call call(chosen.execution());
        const Json spec = json_argument(json, "json");
        const Entry entry(spec, "source");
        const JobFunction read =
            read_function(entry, open_function(entry, {}, call), target, read_definitions(chosen.find("define")), call);
        if (read.is_vector) entry.fail("this is a vector field; give one of its components");
        slot.fill(HeldSource{read.components.front(), target});
    });
}

greenleaf_status greenleaf_source_from_samples(const greenleaf_space* space, const size_t* shape, const double* values,
                                               const char* options, greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        const Geometry& geometry = held(space)->geometry;
        const Counts counts = grid_argument(shape, geometry);
        const ArrayOrder order = Options(options, {"array_order"}).array_order();
        const std::span samples(required(values, "values"), n_points(counts));
        slot.fill(HeldSource{facade::from_array(geometry.dimension(), samples, counts, order), held(space)});
    });
}

greenleaf_status greenleaf_source_from_function(const greenleaf_function* function, greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        slot.fill(HeldSource{facade::from_function(held(function)), nullptr});
    });
}

greenleaf_status greenleaf_source_times(const greenleaf_source* factor, const greenleaf_function* function,
                                        greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        const Field& field = held(function);
        slot.fill(HeldSource{facade::times(held(factor, *field.space), field), held(factor).only_for});
    });
}

greenleaf_status greenleaf_source_sum(size_t n_terms, const double* factors, greenleaf_source* const* terms,
                                      greenleaf_source** source) {
    return status_of([&] {
        const Slot slot(source, "source");
        std::vector<RecipePtr> recipes;
        SpacePtr only_for;
        for (const greenleaf_source* term : std::span(required(terms, "terms"), count_argument(n_terms, "n_terms"))) {
            if (!only_for) only_for = held(term).only_for;
            recipes.push_back(only_for ? held(term, *only_for) : held(term).recipe);
        }
        slot.fill(HeldSource{facade::sum_of({required(factors, "factors"), n_terms}, recipes), only_for});
    });
}

greenleaf_status greenleaf_project(const greenleaf_space* space, const greenleaf_source* source, const char* options,
                                   greenleaf_function** result) {
    return status_of([&] {
        const Slot slot(result, "result");
        const SpacePtr& target = held(space);
        slot.fill(with_warnings_text(facade::project(target, *held(source, *target), execution_of(options))));
    });
}
