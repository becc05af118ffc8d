#include <doctest/doctest.h>

#include "job/support.hpp"

namespace greenleaf::internal::job {
namespace {

TEST_CASE("keys and choices may have any letter case, and numbers may be in quotes") {
    const Job job = job_from(R"({
        // As a person might type it.
        "DOMAIN": {"Lower": ["-1"], "Upper": 2, "Boundary": "Periodic"}, "Tolerance": "1.0D-4", /* why not */
        "Task": "PROJECT", "Source": {"Formula": 1}})");
    CHECK(job.task == "project");
    CHECK(job.space->accuracy.tolerance == 1e-4);
    CHECK(job.space->geometry.side(0) == 3);
    CHECK(job.space->geometry.walls(0) == Boundary::periodic);
}

TEST_CASE("a refusal names the key, the value and what would be accepted") {
    const std::string good = R"({"domain": {"lower": [0, 0], "upper": [1, 1]}, "operator": {"kind": "poisson"},
                                 "source": {"formula": "x"}})";
    const std::vector<std::pair<std::string, const char*>> cases{
        {"tolerence=1", R"("tolerence" is not a key here; did you mean "tolerance"?)"},
        {"tolerance=1,5e-3", R"(tolerance: found "1,5e-3"; give a finite number)"},
        {"tolerance=1e-18", "tolerance"},
        {"order=2.5", "order: found 2.5; give a whole number"},
        {"norm=h1", "norm: h1 is only for the task project"},
        {"domain=null", "domain is missing"},
        {"domain.upper=[1]", "domain.upper: found a list of 1; give a list of 2"},
        {"domain.upper=[1,0]", "domain: "},
        {"domain.lower=[0,0,0,0]", "dimension"},
        {"domain.boundary=[\"free\"]", "domain.boundary: found a list of 1"},
        {"domain.boundary=wall", "use free, periodic, dirichlet or neumann"},
        {"operator=poisson", R"(operator: found "poisson"; give an object such as {"kind": "poisson"})"},
        {"operator.kind=poison", R"(operator.kind: "poison" is not an operator; did you mean "poisson"?)"},
        {"operator.kind=helmholtz", "operator.mu is missing"},
        {"operator.mu=1", R"(operator: "mu" is not a key here)"},
        {"operator.kind=hilbert", "operator: "},
        {"operator.kind=divergence_free", "source: divergence_free acts on a vector field"},
        {"source.formula=z", "source.formula: "},
        {"source.file=a.npy", "source: give exactly one of"},
        {R"(source={"file": "absent.cube"})", "absent.cube"},
        {R"(source=[{"formula": "x"}])", "source: found 1 components"},
        {R"(source={"gaussians": [{"at": [0, 0], "exponent": 1}]})", R"(source.gaussians[0]: give either "amplitude")"},
        {R"(exact=[{"formula": "x"}, {"formula": "y"}])", "exact: found 2 component(s)"},
        {R"(define={"a": "b", "b": "a"})", "define."},
        {R"(define={"a": 1, "a": 2})", "define.a: the name is repeated"},
        {R"(domain={"lower": [0, 0], "upper": [1, 1], "UPPER": [2, 2]})", R"(the key "upper" is repeated)"},
        {"probes=[[0.5,1.5]]", "probes[0]: (0.5, 1.5) is outside the domain"},
        {"gradient=1", "gradient: found 1; give true or false"},
        {R"(outputs=[{"file": "u.npy", "points": 1000000}])", "outputs[0].points"},
        {R"(outputs=[{"file": "absent/u.npy"}])", "outputs[0].file"},
        {R"(outputs=[{"file": "out\new.npy"}])", "in place of a backslash"},
        {R"(potential={"formula": "x"})", "bound_states"}};
    CHECK_NOTHROW(job_from(good));
    for (const auto& refusal : cases) {
        INFO(refusal.first);
        CHECK_THROWS_WITH_AS(job_from(good, {refusal.first}), doctest::Contains(refusal.second), InputError);
    }
}

}  // namespace
}  // namespace greenleaf::internal::job
