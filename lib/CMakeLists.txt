find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(xsimd REQUIRED)
find_package(fmt REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS simd/kernels/*.cpp)
if(kernel_sources)
    list(REMOVE_ITEM sources ${kernel_sources})
endif()

add_library(greenleaf_settings INTERFACE)
target_compile_features(greenleaf_settings INTERFACE cxx_std_20)
target_compile_options(greenleaf_settings INTERFACE -Wall -Wextra -Wshadow -Wpedantic)
target_include_directories(greenleaf_settings INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})

add_library(greenleaf ${sources})
target_link_libraries(greenleaf PUBLIC greenleaf_settings TBB::tbb Threads::Threads fmt::fmt Eigen3::Eigen
    nlohmann_json::nlohmann_json PNG::PNG)

# Each file of simd/kernels is compiled once per instruction set, into the namespace GREENLEAF_ISA.
function(greenleaf_add_kernels isa)
    add_library(greenleaf_${isa} OBJECT ${kernel_sources})
    target_link_libraries(greenleaf_${isa} PRIVATE greenleaf_settings xsimd)
    target_compile_definitions(greenleaf_${isa} PRIVATE GREENLEAF_ISA=${isa})
    # Always optimised, so that all inline code is inlined and none is left for the linker to merge across sets.
    target_compile_options(greenleaf_${isa} PRIVATE -O2 -ffp-contract=fast ${ARGN})
    target_sources(greenleaf PRIVATE $<TARGET_OBJECTS:greenleaf_${isa}>)
endfunction()

if(kernel_sources)
    greenleaf_add_kernels(baseline)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
        greenleaf_add_kernels(avx2 -mavx2 -mfma)
        # With more AVX-512 flags than this, xsimd 8.1 picks a tag whose doubles do not compile.
        greenleaf_add_kernels(avx512 -mavx512f -mavx2 -mfma)
        target_compile_definitions(greenleaf PRIVATE GREENLEAF_X86_KERNELS)
    endif()
endif()
