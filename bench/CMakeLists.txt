find_package(benchmark REQUIRED)
option(GREENLEAF_BENCHMARK_MADNESS "Build the driver that times Debian's MADNESS" OFF)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(greenleaf_bench ${sources} languages/from_c.c)
target_link_libraries(greenleaf_bench PRIVATE greenleaf_internal benchmark::benchmark)

target_compile_definitions(greenleaf_bench PRIVATE GREENLEAF_EXAMPLES="${PROJECT_SOURCE_DIR}/docs/examples")

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
    set_source_files_properties(direct_sum.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
        COMPILE_OPTIONS "-O3;-march=native;-msse3;-mavx2;-mfma;-mprefer-vector-width=512;-ffast-math")
endif()
if(TARGET greenleaf_fortran)
    target_sources(greenleaf_bench PRIVATE languages/from_fortran.f90)
    target_compile_definitions(greenleaf_bench PRIVATE GREENLEAF_FORTRAN)
    target_link_libraries(greenleaf_bench PRIVATE greenleaf::fortran)
endif()

# The peer gets this machine's own instructions, while Greenleaf is timed as the portable build.
if(GREENLEAF_BENCHMARK_MADNESS)
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(MPICH REQUIRED mpich)
    add_executable(time_madness madness/main.cpp madness/tables.cpp)
    target_include_directories(time_madness PRIVATE . ${MPICH_INCLUDE_DIRS})
    target_compile_options(time_madness PRIVATE -std=gnu++17 -O3 -march=native -w)
    target_compile_definitions(time_madness PRIVATE MAD_ROOT_DIR="." MPICH_SKIP_MPICXX=1 MADNESS_MPI_HEADER="mpi.h")
    target_link_libraries(time_madness PRIVATE madness MADgit libopenblas.a gfortran quadmath mpich Threads::Threads)
endif()
