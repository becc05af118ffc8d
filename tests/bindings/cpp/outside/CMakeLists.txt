# A user's project. It takes Greenleaf from a git URL, from a folder or, by default, from an installation.
cmake_minimum_required(VERSION 3.21)
project(outside LANGUAGES CXX)

function(describe_settings result)
    get_directory_property(options COMPILE_OPTIONS)
    get_directory_property(definitions COMPILE_DEFINITIONS)
    set(${result} "${CMAKE_BUILD_TYPE}|${CMAKE_CXX_FLAGS}|${CMAKE_CXX_STANDARD}|${options}|${definitions}" PARENT_SCOPE)
endfunction()

describe_settings(before)
if(GIT_URL)
    include(FetchContent)
    FetchContent_Declare(greenleaf GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
    FetchContent_MakeAvailable(greenleaf)
elseif(FOLDER)
    add_subdirectory(${FOLDER} greenleaf)
else()
    find_package(greenleaf REQUIRED)
endif()
describe_settings(after)

if(NOT before STREQUAL after)
    message(FATAL_ERROR "Greenleaf changed this project's settings from ${before} to ${after}")
endif()
if(TARGET greenleaf_test_main OR TARGET greenleaf_program)
    message(FATAL_ERROR "Greenleaf added targets that this project did not ask for")
endif()

add_executable(outside main.cpp)
target_link_libraries(outside PRIVATE greenleaf::greenleaf)

add_executable(outside_core main.cpp)
target_link_libraries(outside_core PRIVATE greenleaf::core)
