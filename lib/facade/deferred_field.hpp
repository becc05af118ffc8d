#pragma once

#include <functional>
#include <utility>

#include "basis/lazy.hpp"
#include "function/sources/prepared.hpp"

namespace greenleaf::internal::facade {

/// A function as an interface holds it. A plan's result is computed only when it is first used, since most callers
/// want just the values on the grid. Any thread may use it.
class DeferredField {
public:
    DeferredField(Field field) : ready_(std::move(field)) {}  // NOLINT(*-explicit-*): it stands in for the field
    DeferredField(std::function<Field()> make, Warnings warnings)
        : ready_{nullptr, nullptr, std::move(warnings)},
          make_(std::move(make)),
          made_(std::make_shared<Lazy<Field>>()) {}

    [[nodiscard]] const Field& get() const { return made_ ? made_->get(make_) : ready_; }

    /// These are known at once.
    [[nodiscard]] const Warnings& warnings() const { return ready_.warnings; }

private:
    Field ready_;
    std::function<Field()> make_;
    std::shared_ptr<const Lazy<Field>> made_;
};

}  // namespace greenleaf::internal::facade
