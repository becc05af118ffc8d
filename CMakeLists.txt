cmake_minimum_required(VERSION 3.21)
project(greenleaf VERSION 0.1.0 LANGUAGES CXX
    DESCRIPTION "Green's functions in 1 to 3 dimensions, applied adaptively to a given tolerance")

option(GREENLEAF_BUILD_TESTS "Build the tests and the manual's examples" OFF)
option(GREENLEAF_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(GREENLEAF_BUILD_PROGRAM "Build the greenleaf program" ${PROJECT_IS_TOP_LEVEL})
option(GREENLEAF_INSTALL "Add Greenleaf's files to the installation" ${PROJECT_IS_TOP_LEVEL})
option(GREENLEAF_CHECK_INVARIANTS "Check the engine's assertions, which is slower" OFF)
option(GREENLEAF_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)
option(GREENLEAF_PRECOMPILE_HEADERS "Build a third faster, at the price of ccache and clangd" OFF)
option(GREENLEAF_PLAIN_THREADS "Run tasks on std::thread in place of oneTBB, for ThreadSanitizer" OFF)
option(GREENLEAF_SANITIZE_KERNELS "Let a sanitizer instrument the SIMD kernels, which takes minutes to compile" ON)
set(GREENLEAF_WIDEST_KERNELS avx512 CACHE STRING "The widest kernels to build on x86-64: baseline, avx2 or avx512")

if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
    endif()
endif()

# These hold for this folder and those below it, and never reach a parent project.
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# A build that is made once takes half the time in large units. One with tests is for editing, a file at a time.
if(NOT DEFINED CMAKE_UNITY_BUILD AND NOT GREENLEAF_BUILD_TESTS)
    set(CMAKE_UNITY_BUILD ON)
endif()
include(GNUInstallDirs)

find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(xsimd REQUIRED)
find_package(fmt REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

set(greenleaf_common_headers <algorithm> <array> <atomic> <chrono> <cmath> <filesystem> <functional> <map> <memory>
    <mutex> <optional> <span> <stop_token> <string> <variant> <vector> <fmt/core.h>)

# The program comes first so that its slow files do not keep one core busy at the end.
if(GREENLEAF_BUILD_PROGRAM OR GREENLEAF_BUILD_TESTS)
    add_subdirectory(tools/greenleaf)
endif()
add_subdirectory(lib)
if(GREENLEAF_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(GREENLEAF_BUILD_BENCHMARKS)
    add_subdirectory(bench)
endif()
if(GREENLEAF_INSTALL)
    include(tools/cmake/install.cmake)
endif()
