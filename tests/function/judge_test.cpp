#include "function/error/judge.hpp"
#include "engine.hpp"

namespace greenleaf::internal::testing {

namespace {

using doctest::Approx;
using doctest::Contains;

Trial trial_with(ErrorPart part, double error, double size, double terms, double measured = 0) {
    Trial trial{Ledger(Norm::l2), size, terms, {Field{}}};
    trial.ledger.book(part, error, measured);
    return trial;
}

TEST_CASE("a ledger's parts add as squares, but pruning adds plainly in the max norm") {
    for (const Norm kind : {Norm::l2, Norm::max}) {
        Ledger ledger(kind);
        ledger.book(error_part::source, 3);
        ledger.book(error_part::result, 4);
        const double left = ledger.left_of(13);
        ledger.book(error_part::pruning, left, left);
        CHECK(ledger[error_part::pruning] == Approx(kind == Norm::l2 ? 12 : 8));
        CHECK(ledger.total() == Approx(13));
    }
}

TEST_CASE("the judge goes again until the ledger suits the size that was found") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    int n_tries = 0;
    const auto try_with = [&](double budget) {
        ++n_tries;
        return trial_with(error_part::pruning, budget / 2, 1e-6, 1, budget / 2);
    };
    const Field result = Judge(*space, 1).settle(1, try_with).front();
    CHECK(result.accounting->ledger.total() <= 1e-9);
    CHECK(result.warnings.empty());
    CHECK(n_tries == 3);
}

TEST_CASE("the judge refuses a miss, and warns only of a result that is zero to within rounding") {
    const SpacePtr space = space_of(1, {});
    const auto settle = [&](ErrorPart part, double error, double size) {
        return Judge(*space, 1).settle(1, [=](double) { return trial_with(part, error, size, 1); }).front();
    };
    CHECK_THROWS_WITH_AS(settle(error_part::rounding, 1e-15, 1e-11), Contains("rounding"), ToleranceError);
    CHECK_THROWS_WITH_AS(settle(error_part::kernel, 1e-9, 1e-9), Contains("fit"), ToleranceError);
    CHECK(settle(error_part::rounding, 1e-15, 1e-15).warnings.at(0).find("under 2.0e-15") != std::string::npos);
}

TEST_CASE("an error that falls in steps is not taken for one that has stalled") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    const auto try_with = [](double budget) {
        const double error = budget > 5e-4 ? 1.1e-3 : 6e-4;
        return trial_with(error_part::skipping, error, 1, 1);
    };
    CHECK(Judge(*space, 1).settle(1, try_with).front().accounting->ledger.total() == Approx(6e-4));
}

TEST_CASE("a term of a sum is not tried again for a sharper estimate") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    const auto try_with = [](double budget) { return trial_with(error_part::source, budget / 2, 1, 1); };
    const auto estimate = [&](Role role) {
        return Judge(*space, 1, role).settle(1, try_with).front().accounting->ledger.total();
    };
    CHECK(estimate(Role::term) == Approx(5e-4));
    CHECK(estimate(Role::result) < 1e-4);
}

TEST_CASE("a second try stands if its estimate is sharp, though it is no lower") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    const auto try_with = [](double budget) {
        return budget > 5e-4 ? trial_with(error_part::source, 4e-4, 1, 1)
                             : trial_with(error_part::pruning, 5e-4, 1, 1, 5e-4);
    };
    CHECK(Judge(*space, 1).decide(1, try_with).ledger.largest() == error_part::pruning);
}

TEST_CASE("a solver's part counts under its own name, and its refusal is in its own words") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    Trial trial = trial_with("iteration", 0.03, 1, 1);
    trial.ledger.book("medium", 0.04);
    trial.subject = "the energy";
    trial.obstacle = "the iteration stalls. Smooth the medium";
    const auto decide = [&] { return Judge(*space, 1, Role::iteration).decide(1, [&](double) { return trial; }); };
    CHECK(trial.ledger.total() == Approx(0.05));
    CHECK_THROWS_WITH_AS(
        decide(), Contains("the energy. The accuracy reached is 5.0e-02, or 5.0e-02 absolute: the iteration stalls"),
        ToleranceError);
    trial.excused = 0.06;
    CHECK(decide().warnings.at(0).starts_with("the energy is so small"));
}

TEST_CASE("a result that meets the tolerance stands, even if a limit forbids a sharper estimate") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-3});
    int n_tries = 0;
    const auto try_with = [&](double budget) {
        if (++n_tries > 1) throw ToleranceError("the depth limit is reached");
        return trial_with(error_part::source, budget / 2, 1, 1);
    };
    CHECK(Judge(*space, 1).settle(1, try_with).front().accounting->ledger.total() == Approx(5e-4));
    CHECK(n_tries == 2);
}

}  // namespace

}  // namespace greenleaf::internal::testing
