#include <benchmark/benchmark.h>

#include <string>

#include "simd/instruction_set.hpp"
#include "tasks/backend.hpp"

int main(int n_arguments, char** arguments) {
    using namespace greenleaf::internal::tree;
    benchmark::Initialize(&n_arguments, arguments);
    if (benchmark::ReportUnrecognizedArguments(n_arguments, arguments)) return 2;
    benchmark::AddCustomContext("instruction_set", std::string(name_of(active_instruction_set())));
    benchmark::AddCustomContext("threads", std::to_string(arena_size()));
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
}
