# greenleaf            the public API, static or shared
# greenleaf_core       the same without pictures, and so without Cairo
# greenleaf_internal   the objects of greenleaf with lib/'s headers too, for the program, the tests and the benchmarks

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(linked_libraries TBB::tbb TBB::tbbmalloc Threads::Threads fmt::fmt imported::fftw3_threads imported::fftw3
    imported::xc ICU::uc
    ZLIB::ZLIB)

add_library(greenleaf_warnings INTERFACE)
target_compile_options(greenleaf_warnings INTERFACE -Wall -Wextra -Wshadow -Wpedantic
    $<$<BOOL:${GREENLEAF_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees an overlap or an overflow in every "text" + std::string.
    target_compile_options(greenleaf_warnings INTERFACE -Wno-restrict -Wno-stringop-overflow -Wno-array-bounds)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Later ones take the result of every look-up by a temporary key for a reference to that key.
    target_compile_options(greenleaf_warnings INTERFACE -Wno-dangling-reference)
endif()

add_library(greenleaf_settings INTERFACE)
target_link_libraries(greenleaf_settings INTERFACE greenleaf_warnings)
target_compile_features(greenleaf_settings INTERFACE cxx_std_20)
target_include_directories(greenleaf_settings INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(greenleaf_settings INTERFACE $<$<BOOL:${GREENLEAF_PLAIN_THREADS}>:GREENLEAF_PLAIN_THREADS>
    $<$<BOOL:${GREENLEAF_CHECK_INVARIANTS}>:GREENLEAF_CHECK_INVARIANTS>)
# A parent project's -ffast-math would remove the checks for NaN.
target_compile_options(greenleaf_settings INTERFACE -fno-fast-math)
# Only the kernels gain by wider instructions, and they are chosen at run time. Elsewhere a user's -march=native would
# fuse products that must round alike, and make Eigen's sums depend on the addresses of their terms.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set(is_x86_64 ON)
    set(plain_arithmetic -mno-sse3)  # and so nothing that came after it
else()
    set(plain_arithmetic -ffp-contract=off)
endif()
target_compile_options(greenleaf_settings INTERFACE ${plain_arithmetic})
# The linker would merge Eigen's templates with those of a user's program, which may align its matrices otherwise.
target_compile_definitions(greenleaf_settings INTERFACE Eigen=greenleaf_eigen)
# The solver is of little use unoptimised, which is what a parent project without a build type would make it.
target_compile_options(greenleaf_settings INTERFACE $<$<CONFIG:>:-O2>)
target_compile_definitions(greenleaf_settings INTERFACE $<$<CONFIG:>:NDEBUG>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^bindings/python/")

# Moves those of `sources` that match `pattern` into a target. A build starts the targets in the order of these calls,
# so the slowest come first. In a unity build each layer is one unit, so its files must not share a private name.
function(greenleaf_add_objects target pattern)
    set(own ${sources})
    list(FILTER own INCLUDE REGEX ${pattern})
    add_library(${target} OBJECT ${own})
    target_link_libraries(${target} PRIVATE greenleaf_settings)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    foreach(source ${own})
        string(REGEX MATCH "^(bindings/)?[a-z_]+" layer ${source})
        string(REPLACE / _ layer ${layer})
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${layer})
    endforeach()
    set(objects ${objects} $<TARGET_OBJECTS:${target}> PARENT_SCOPE)
endfunction()

# Each file of simd/kernels is compiled once per instruction set, into the namespace GREENLEAF_ISA.
macro(greenleaf_add_kernels isa)
    greenleaf_add_objects(greenleaf_${isa} "^simd/kernels/")
    target_link_libraries(greenleaf_${isa} PRIVATE xsimd)
    target_compile_definitions(greenleaf_${isa} PRIVATE GREENLEAF_ISA=${isa})
    # Always optimised, so that all inline code is inlined and none is left for the linker to merge across sets.
    # The common settings are named here so that they come first, and do not undo what follows.
    target_compile_options(greenleaf_${isa} PRIVATE -O2 -fno-fast-math ${plain_arithmetic} -ffp-contract=fast ${ARGN})
    if(NOT GREENLEAF_SANITIZE_KERNELS)
        target_compile_options(greenleaf_${isa} PRIVATE -fno-sanitize=all)
    endif()
    # Clang's flatten inlines only one level deep, which leaves a tile's sums in memory and a third of the speed.
    if(CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM")
        target_compile_options(greenleaf_${isa} PRIVATE "SHELL:-mllvm -inline-threshold=10000")
    endif()
endmacro()

if(NOT GREENLEAF_WIDEST_KERNELS MATCHES "^(baseline|avx2|avx512)$")
    message(FATAL_ERROR "GREENLEAF_WIDEST_KERNELS is \"${GREENLEAF_WIDEST_KERNELS}\"; use baseline, avx2 or avx512")
endif()
set(definitions GREENLEAF_VERSION="${PROJECT_VERSION}")
if(is_x86_64)
    if(GREENLEAF_WIDEST_KERNELS STREQUAL "avx512")
        # With more AVX-512 flags than this, xsimd 8.1 picks a tag whose doubles do not compile.
        greenleaf_add_kernels(avx512 -mavx512f -mavx2 -mfma)
        list(APPEND definitions GREENLEAF_AVX512_KERNELS)
    endif()
    if(NOT GREENLEAF_WIDEST_KERNELS STREQUAL "baseline")
        greenleaf_add_kernels(avx2 -mavx2 -mfma)
        list(APPEND definitions GREENLEAF_AVX2_KERNELS)
    endif()
endif()
greenleaf_add_kernels(baseline)
list(FILTER sources EXCLUDE REGEX "^simd/kernels/")

# See simd/sanitized.hpp.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    list(APPEND definitions GREENLEAF_SANITIZED)
    if(GREENLEAF_SANITIZE_KERNELS)
        set_source_files_properties(simd/kernels/band_sweep.cpp simd/kernels/lane_sweep.cpp PROPERTIES COMPILE_OPTIONS
            $<$<NOT:$<STREQUAL:$<TARGET_PROPERTY:NAME>,greenleaf_baseline>>:-fno-sanitize=all>)
    endif()
endif()

# The two libraries differ only in these objects.
add_library(greenleaf_no_pictures OBJECT formats/no_pictures.cpp)
target_link_libraries(greenleaf_no_pictures PRIVATE greenleaf_settings)
set(pictures $<TARGET_OBJECTS:greenleaf_no_pictures>)
set(cairo "")
if(GREENLEAF_BUILD_PICTURES)
    set(drawing ${sources})
    list(FILTER drawing INCLUDE REGEX "^formats/draw/")
    add_library(greenleaf_pictures OBJECT ${drawing})
    target_link_libraries(greenleaf_pictures PRIVATE greenleaf_settings fmt::fmt imported::cairo)
    set(pictures $<TARGET_OBJECTS:greenleaf_pictures>)
    set(cairo imported::cairo)
endif()
list(FILTER sources EXCLUDE REGEX "^formats/(draw/|no_pictures)")

# These layers only pass work on, and compile in half the time when they are optimised less.
set(thin_layers "^(bindings|facade|job|spec)/")
greenleaf_add_objects(greenleaf_thin ${thin_layers})
target_compile_options(greenleaf_thin PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
list(FILTER sources EXCLUDE REGEX ${thin_layers})
greenleaf_add_objects(greenleaf_objects ".")

# Each file of kernel/kinds defines the kind of operator that it is named for, so that a new one touches no list.
file(GLOB kinds CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kernel/kinds kernel/kinds/*.cpp)
list(TRANSFORM kinds REPLACE "(.*)\\.cpp" "GREENLEAF_KIND(\\1)\n")
string(JOIN "" kinds ${kinds})
file(CONFIGURE OUTPUT generated/kinds.inc CONTENT "${kinds}")

foreach(target greenleaf_thin greenleaf_objects)
    target_link_libraries(${target} PRIVATE ${linked_libraries} Eigen3::Eigen nlohmann_json::nlohmann_json)
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
    target_compile_definitions(${target} PRIVATE ${definitions})
    if(GREENLEAF_PRECOMPILE_HEADERS)
        target_precompile_headers(${target} PRIVATE ${greenleaf_common_headers})
    endif()
endforeach()

add_library(greenleaf_internal STATIC EXCLUDE_FROM_ALL ${objects} ${pictures})
target_link_libraries(greenleaf_internal PUBLIC greenleaf_settings ${linked_libraries} ${cairo} Eigen3::Eigen
    nlohmann_json::nlohmann_json)

add_library(greenleaf ${objects} ${pictures})
add_library(greenleaf::greenleaf ALIAS greenleaf)
target_link_libraries(greenleaf PRIVATE ${cairo})

add_library(greenleaf_core ${objects} $<TARGET_OBJECTS:greenleaf_no_pictures>)
add_library(greenleaf::core ALIAS greenleaf_core)
set_target_properties(greenleaf_core PROPERTIES EXPORT_NAME core)
add_dependencies(greenleaf greenleaf_core)  # They are installed together.

foreach(target greenleaf greenleaf_core)
    target_compile_features(${target} PUBLIC cxx_std_20)
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
    target_link_libraries(${target} PRIVATE ${linked_libraries})
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    if(BUILD_SHARED_LIBS AND NOT APPLE)
        set(exports ${PROJECT_SOURCE_DIR}/tools/cmake/exports.map)
        target_link_options(${target} PRIVATE LINKER:--version-script=${exports})
        set_target_properties(${target} PROPERTIES LINK_DEPENDS ${exports})
    endif()
endforeach()
