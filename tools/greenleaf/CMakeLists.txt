find_package(CLI11 REQUIRED)

# CLI11 compiles in a third of the time unoptimised. It is linked last, so that where the library has the same inline
# function of the standard library, the linker keeps the optimised one.
add_library(greenleaf_options STATIC options.cpp)
target_link_libraries(greenleaf_options PRIVATE greenleaf_settings CLI11::CLI11)
target_compile_options(greenleaf_options PRIVATE -O0)

add_executable(greenleaf_program arguments.cpp commands.cpp console.cpp main.cpp molecule_jobs.cpp)
target_link_libraries(greenleaf_program PRIVATE greenleaf_internal greenleaf_options)
target_compile_options(greenleaf_program PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_target_properties(greenleaf_program PROPERTIES OUTPUT_NAME greenleaf RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
