#include "tasks/float_mode.hpp"

namespace greenleaf::internal::tasks {
namespace {

thread_local const FloatMode::State* applications_mode = nullptr;

#ifdef __x86_64__

FloatMode::State current_mode() {
    FloatMode::State mode{};
    asm volatile("stmxcsr %0; fnstcw %1" : "=m"(mode.sse), "=m"(mode.x87));
    return mode;
}

void set_mode(const FloatMode::State& mode) {
    // An exception flag that is still set would raise an x87 trap as soon as that is enabled.
    if (mode.x87 != current_mode().x87) asm volatile("fnclex; fldcw %0" : : "m"(mode.x87));
    asm volatile("ldmxcsr %0" : : "m"(mode.sse));
}

void set_own_mode(FloatMode::Kind kind) {
    constexpr unsigned all_masked = 0x1F80;
    constexpr unsigned subnormals_flushed = 0x8040;  // as results and as operands
    constexpr unsigned short default_x87 = 0x037F;
    set_mode({kind == FloatMode::Kind::engine ? all_masked | subnormals_flushed : all_masked, default_x87});
}

#else

FloatMode::State current_mode() {
    FloatMode::State mode{};
    std::fegetenv(&mode);
    return mode;
}

void set_mode(const FloatMode::State& mode) {
    std::fesetenv(&mode);
}

void set_own_mode(FloatMode::Kind /*kind*/) {
    std::fesetenv(FE_DFL_ENV);
}

#endif

}  // namespace

FloatMode::FloatMode(Kind kind) : saved_(current_mode()) {
    if (applications_mode == nullptr) applications_mode = &saved_;
    kind == Kind::application ? set_mode(*applications_mode) : set_own_mode(kind);
}

FloatMode::~FloatMode() {
    if (applications_mode == &saved_) applications_mode = nullptr;
    set_mode(saved_);
}

}  // namespace greenleaf::internal::tasks
