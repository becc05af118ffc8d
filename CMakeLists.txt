cmake_minimum_required(VERSION 3.21)
project(greenleaf VERSION 0.1.0 LANGUAGES CXX)

option(GREENLEAF_BUILD_TESTS "Build the tests" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_subdirectory(lib)
if(GREENLEAF_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
