#pragma once

#include <memory>
#include <span>
#include <utility>

#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::solver {

/// Computes the coefficients that another calculator does, but lets a subclass weigh their errors in its own way.
class WrappedCalculator : public Calculator {
public:
    explicit WrappedCalculator(std::unique_ptr<Calculator> inner) : inner_(std::move(inner)) {}

    [[nodiscard]] int order() const override { return inner_->order(); }
    [[nodiscard]] bool requires_family(const Key& family) const override { return inner_->requires_family(family); }
    [[nodiscard]] int n_pieces() const override { return inner_->n_pieces(); }
    [[nodiscard]] int n_slabs() const override { return inner_->n_slabs(); }
    [[nodiscard]] std::size_t batch_size() const override { return inner_->batch_size(); }
    void gather(Draft& draft, int lane, int piece) const override { inner_->gather(draft, lane, piece); }
    void gather_together(std::span<Draft* const> drafts) const override { inner_->gather_together(drafts); }
    void merge(Draft& draft, int slab) const override { inner_->merge(draft, slab); }

    void finish(Draft& draft) const override {
        inner_->finish(draft);
        inner_->check(draft);
        reweigh(draft);
    }

protected:
    virtual void reweigh(Draft& draft) const = 0;

    [[nodiscard]] const Calculator& inner() const { return *inner_; }

private:
    std::unique_ptr<Calculator> inner_;
};

}  // namespace greenleaf::internal::solver
