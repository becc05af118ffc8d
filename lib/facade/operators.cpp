#include "facade/operators.hpp"

#include <fmt/format.h>

#include <utility>

#include "facade/functions.hpp"
#include "function/singular_places.hpp"
#include "function/sources/shared_samples.hpp"
#include "function/sources/wall_source.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/complex_fields.hpp"
#include "operator/drive/convolution.hpp"
#include "operator/drive/input_errors.hpp"
#include "operator/drive/singular_results.hpp"
#include "operator/drive/wall_values.hpp"
#include "tasks/graph.hpp"

namespace greenleaf::internal::facade {
namespace {

/// The sources that an operator acts on together.
struct Group {
    std::vector<Source> sources;
    Prepared caveats;  ///< The warnings and the uncertainty of all the sources.
};

Group prepare_group(const Convolution& convolution, const SpacePtr& wanted, std::span<const RecipePtr> recipes,
                    Context& context) {
    if (std::ssize(recipes) != convolution.n_components()) {
        if (convolution.n_components() > 1) {
            throw InputError("the operator acts on a vector field; call it with a source for each axis");
        }
        throw InputError(fmt::format("found {} sources; give one", recipes.size()));
    }
    Group group;
    for (const RecipePtr& recipe : recipes) {
        require_member(*convolution.space(), *recipe);
        Prepared prepared = prepare(wanted, *recipe, context);
        add_caveats(group.caveats, prepared);
        group.sources.push_back(std::move(prepared.source));
    }
    return group;
}

/// Adds what the walls cut off, and the sources' caveats, to a `solution` of `working`, and moves it to the user's
/// space.
Solution for_user(Solution solution, const Convolution& convolution, const Convolution& working, const Group& group,
                  Context& context) {
    count_spills(working, group.sources, solution.sources, solution.results, context);
    for (std::vector<Field>* fields : {&solution.sources, &solution.results}) {
        for (Field& field : *fields)
            field = in_space(convolution.space(), with_caveats(field, group.caveats, convolution.mu()));
    }
    return solution;
}

/// `working` is `convolution` at the call's accuracy. `samples` are those of a call with many sources.
Solution solve_group(const Convolution& convolution, const Convolution& working, std::span<const RecipePtr> recipes,
                     Context& context, SharedSamples* samples = nullptr) {
    Group group = prepare_group(convolution, working.space(), recipes, context);
    if (samples != nullptr) group.sources.front() = samples->share(group.sources.front());
    return for_user(solve_within_input_errors(working, group.sources, context), convolution, working, group, context);
}

/// Only a fit takes long to set up, and it returns to its profile at every step.
void make_stoppable(KernelSpec& spec, const Context& context) {
    for (auto& [name, argument] : spec.arguments) {
        if (auto* const inner = std::get_if<std::vector<KernelSpec>>(&argument)) {
            for (KernelSpec& own : *inner) make_stoppable(own, context);
        } else if (const auto* const given = std::get_if<Profile>(&argument)) {
            argument = [&context, profile = *given](double r) {
                context.check_stop();
                return profile(r);
            };
        }
    }
}

void require_real(const Convolution& convolution) {
    if (convolution.is_complex()) throw InputError("the operator's result is complex; use apply_complex");
}

Convolution for_call(const Convolution& convolution, const Call& call) {
    const SpacePtr wanted = call.wanted_in(convolution.space());
    if (wanted != convolution.space() && wanted->accuracy.tolerance < convolution.fitted_to()) {
        throw InputError(fmt::format(
            "tolerance: the radial kernel was fitted for {:g}; give no less, or make the operator in a tighter space",
            convolution.fitted_to()));
    }
    return convolution.on(wanted);
}

/// Null for a wall without any.
std::shared_ptr<const SampledSource> data_of(const SpacePtr& space, const WallValues& values, std::size_t wall,
                                             Context& context) {
    if (!values[wall]) return nullptr;
    const Source prepared = prepare(space, *values[wall], context).source;
    const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&prepared);
    if (sampled == nullptr || values[wall]->geometry)
        throw InputError(fmt::format("wall_values.{}: give a number, a formula or a callable", wall_names[wall]));
    return *sampled;
}

Application application_of(const std::vector<Solution>& solutions) {
    Application application;
    for (const Solution& solution : solutions) {
        application.sources.insert(application.sources.end(), solution.sources.begin(), solution.sources.end());
        application.results.insert(application.results.end(), solution.results.begin(), solution.results.end());
        application.mean_removed = application.mean_removed || solution.mean_removed;
        application.project_seconds += solution.project_seconds;
        application.apply_seconds += solution.apply_seconds;
    }
    return application;
}

/// Solves for each source alone, side by side. `solve` gets its index, and the samples that all of them share.
Application solve_each(std::size_t n_sources, bool keeps_sources, Context& context,
                       const std::function<Solution(std::size_t, SharedSamples*)>& solve) {
    SharedSamples samples(context);
    std::vector<Solution> solutions(n_sources);
    for_each_index(context, "apply to each", n_sources, [&](std::size_t n) {
        solutions[n] = solve(n, &samples);
        if (!keeps_sources) solutions[n].sources.clear();
    });
    return application_of(solutions);
}

}  // namespace

KernelSpec radial_kernel(std::function<double(double)> profile) {
    if (!profile) throw InputError("the radial kernel's profile is empty; give a callable of the distance");
    return {"radial", {{"formula", std::move(profile)}}};
}

KernelSpec radial_kernel(std::string_view text, const Definitions& definitions) {
    const FloatMode mode;
    check_definitions(definitions);
    return radial_kernel(radial_profile(text, definitions));
}

KernelSpec scaled(KernelSpec spec, double factor) {
    const FloatMode mode;
    spec.scale *= factor;
    return spec;
}

OperatorPtr make_operator(const SpacePtr& space, const KernelSpec& spec, const Call& call) {
    KernelSpec stoppable = spec;
    make_stoppable(stoppable, call.context_for(*space));
    return std::make_shared<const Convolution>(space, stoppable);
}

const SpacePtr& space_of(const Convolution& convolution) {
    return convolution.space();
}

OperatorPtr on(const Convolution& convolution, const SpacePtr& space) {
    return std::make_shared<const Convolution>(convolution.on(space));
}

int n_coupled(const Convolution& convolution) {
    return convolution.n_components() / (convolution.is_complex() ? 2 : 1);
}

bool is_complex(const Convolution& convolution) {
    return convolution.is_complex();
}

std::size_t n_results(const Convolution& convolution, std::size_t n_sources) {
    return n_sources * convolution.n_results() / convolution.n_components();
}

void require_same_shape(const Convolution& convolution) {
    if (convolution.n_components() == convolution.n_results()) return;
    throw InputError(
        fmt::format("the operator takes {} function(s) and gives {}; use apply_to_field, which gives a list",
                    convolution.n_components(), convolution.n_results()));
}

Application apply(const Convolution& convolution, std::span<const RecipePtr> components, const Call& call) {
    require_real(convolution);
    Context& context = call.context_for(*convolution.space());
    const Convolution working = for_call(convolution, call);
    if (components.size() <= 1 || convolution.n_components() > 1)
        return application_of({solve_group(convolution, working, components, context)});
    return solve_each(components.size(), true, context, [&](std::size_t n, SharedSamples* samples) {
        return solve_group(convolution, working, components.subspan(n, 1), context, samples);
    });
}

Application apply_to_parts(const Convolution& convolution, std::span<const RecipePtr> parts, const Call& call) {
    const std::size_t count = parts.size() / 2;
    Context& context = call.context_for(*convolution.space());
    const Convolution whole = convolution.on_complex();
    const Convolution working = for_call(whole, call);
    if (count == 1 || n_coupled(whole) > 1) return application_of({solve_group(whole, working, parts, context)});
    Application each = solve_each(count, true, context, [&](std::size_t n, SharedSamples*) {
        return solve_group(whole, working, std::array{parts[n], parts[count + n]}, context);
    });
    for (std::vector<Field>* fields : {&each.sources, &each.results}) {
        const std::vector<Field> in_pairs = *fields;
        for (std::size_t n = 0; n < in_pairs.size(); ++n)
            (*fields)[n % 2 * (in_pairs.size() / 2) + n / 2] = in_pairs[n];
    }
    return each;
}

void check_wall_values(const Convolution& convolution, const WallValues& values) {
    if (convolution.is_complex()) throw InputError("wall_values: they are for real operators, without Bloch's phases");
    if (!convolution.mu())
        throw InputError("wall_values: only poisson, helmholtz and in 3D coulomb take values on walls");
    const Geometry& geometry = convolution.space()->geometry;
    for (int n = 0; n < std::ssize(values); ++n) {
        if (!values[n]) continue;
        if (n / 2 >= geometry.dimension())
            throw InputError(
                fmt::format("wall_values.{}: a domain in {}D has no such wall", wall_names[n], geometry.dimension()));
        const Boundary wall = wall_at(geometry.given_walls()[n / 2], n % 2);
        if (wall == Boundary::dirichlet || wall == Boundary::neumann) continue;
        throw InputError(
            fmt::format("wall_values.{}: this wall is {}; make it dirichlet for a value, or neumann for a slope",
                        wall_names[n], name_of(wall)));
    }
}

namespace {

Solution solve_between_walls(const Convolution& convolution, const RecipePtr& source, const WallValues& values,
                             const Call& call) {
    check_wall_values(convolution, values);
    Context& context = call.context_for(*convolution.space());
    const Convolution working = for_call(convolution, call);
    const RecipePtr given = source ? source : from_formula(working.space()->geometry.dimension(), "0", {}, {});
    const Group group = prepare_group(convolution, working.space(), {&given, 1}, context);
    WallData data;
    for (int n = 0; n < std::ssize(values); ++n) {
        if (values[n])
            data[axis_of_wall(working.space()->geometry, n / 2)][n % 2] = data_of(working.space(), values, n, context);
    }
    const Solution solution = solve_with_walls(working, group.sources.front(), data, context);
    return for_user(solution, convolution, working, group, context);
}

}  // namespace

Application apply_with_walls(const Convolution& convolution, const RecipePtr& source, const WallValues& values,
                             const Call& call) {
    return application_of({solve_between_walls(convolution, source, values, call)});
}

bool is_complex(const WallValues& values) {
    return std::ranges::any_of(values, [](const RecipePtr& value) { return value && value->imaginary; });
}

Application apply_to_parts_with_walls(const Convolution& convolution, std::span<const RecipePtr> parts,
                                      const WallValues& values, const Call& call) {
    std::vector<Solution> solutions;
    for (int part = 0; part < 2; ++part) {
        WallValues own;
        std::ranges::transform(values, own.begin(), [&](const RecipePtr& value) {
            return !value ? nullptr : part == 0 ? with_imaginary(value, nullptr) : value->imaginary;
        });
        solutions.push_back(solve_between_walls(convolution, parts[part], own, call));
    }
    Application both = application_of(solutions);
    std::tie(both.results[0], both.results[1]) = std::tuple_cat(under_one_ledger({both.results[0], both.results[1]}));
    return both;
}

WallValues without_offset(const Convolution& convolution, const WallValues& given, const Call& call) {
    const SpacePtr& space = convolution.space();
    const Geometry& geometry = space->geometry;
    if (convolution.mu() != 0 || n_open_axes(geometry) > 0 || is_complex(given)) return given;
    WallValues values = given;
    const WallValues one{from_formula(geometry.dimension(), "1", {}, {})};
    std::optional<double> offset;
    for (int wall = 0; wall < 2 * geometry.dimension(); ++wall) {
        if (wall_at(geometry.given_walls()[wall / 2], wall % 2) != Boundary::dirichlet) continue;
        const std::shared_ptr<const SampledSource> data = data_of(space, given, wall, call.context());
        if (!data) return given;
        Vector middle = centre_of(geometry.box());
        const int axis = axis_of_wall(geometry, wall / 2);
        middle[axis] = (wall % 2 == 0 ? geometry.box().lower : geometry.box().upper)[axis];
        if (!offset) data->sample_at({&middle, 1}, {&offset.emplace(), 1});
        if (!std::isfinite(*offset)) return given;
        const Source lowered = wall_source(geometry, {{data}, {data_of(space, one, 0, call.context()), -*offset}});
        values[wall] =
            shared({geometry.dimension(), [lowered](const SpacePtr&, Context&) { return Prepared{lowered}; }});
    }
    return values;
}

std::vector<Field> apply_to_each(const Convolution& convolution, std::span<const RecipePtr> sources, const Call& call) {
    require_real(convolution);
    require_same_shape(convolution);
    Context& context = call.context_for(*convolution.space());
    const Convolution working = for_call(convolution, call);
    const auto solve = [&](std::size_t n, SharedSamples* samples) {
        return solve_group(convolution, working, sources.subspan(n, 1), context, samples);
    };
    return solve_each(sources.size(), false, context, solve).results;
}

std::vector<Field> apply_each(std::span<const OperatorPtr> convolutions, std::span<const RecipePtr> sources,
                              const Call& call) {
    if (convolutions.size() != sources.size()) {
        throw InputError(fmt::format("found {} operator(s) and {} source(s); give as many of each", convolutions.size(),
                                     sources.size()));
    }
    if (sources.empty()) return {};
    for (const OperatorPtr& convolution : convolutions) {
        require_real(*convolution);
        require_same_shape(*convolution);
    }
    Context& context = call.context_for(*convolutions.front()->space());
    const auto solve = [&](std::size_t n, SharedSamples* samples) {
        return solve_group(*convolutions[n], for_call(*convolutions[n], call), sources.subspan(n, 1), context, samples);
    };
    return solve_each(sources.size(), false, context, solve).results;
}

namespace {

std::vector<Field> derivatives_of_all(const std::vector<Field>& results, const Call& call) {
    std::vector<Field> slopes;
    for (const Field& result : results) std::ranges::copy(facade::gradient(result, call), std::back_inserter(slopes));
    return slopes;
}

std::vector<Field> slopes_from_kernel(const Convolution& convolution, std::span<const RecipePtr> coupled,
                                      const Call& call) {
    std::vector<Field> slopes;
    Context& context = call.context_for(*convolution.space());
    const Convolution working = for_call(convolution, call);
    Group group = prepare_group(convolution, working.space(), coupled, context);
    Solution solution;
    const auto solve = [&](const SpacePtr& space) {
        return (solution = working.on(space).solve_gradient(group.sources, context)).results;
    };
    if (working.space()->accuracy.exempt) {
        slopes = solve(working.space());
    } else {
        slopes = solve_around_singularities(working.space(), {}, solve, context);
        if (const SingularPlaces* places = singular_places_of(slopes.front()))
            group.caveats.warnings.push_back("the gradient jumps or is unbounded " + places->describe() +
                                             ", and meets the tolerance elsewhere");
    }
    count_spills(working.first_derivatives(), group.sources, solution.sources, slopes, context);
    for (Field& field : slopes) field = in_space(convolution.space(), with_caveats(field, group.caveats));
    return slopes;
}

}  // namespace

std::vector<Field> gradient_of_results(const Convolution& convolution, std::span<const RecipePtr> coupled,
                                       const Call& call) {
    require_real(convolution);
    return convolution.smooths() ? slopes_from_kernel(convolution, coupled, call)
                                 : derivatives_of_all(facade::apply(convolution, coupled, call).results, call);
}

std::vector<Field> gradient_of_parts(const Convolution& convolution, std::span<const RecipePtr> parts,
                                     const Call& call) {
    return convolution.smooths() ? slopes_from_kernel(convolution.on_complex(), parts, call)
                                 : derivatives_of_all(apply_to_parts(convolution, parts, call).results, call);
}

}  // namespace greenleaf::internal::facade
