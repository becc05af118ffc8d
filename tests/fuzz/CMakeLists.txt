# Only tools/fuzz builds these, with clang. Other builds list them for the linter.
file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source ${fuzzers})
    cmake_path(GET source STEM name)
    add_executable(${name} EXCLUDE_FROM_ALL ${source})
    target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/..)
    target_link_libraries(${name} PRIVATE greenleaf_internal)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
