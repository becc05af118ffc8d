find_package(doctest REQUIRED)

add_library(greenleaf_test_main OBJECT main.cpp)
target_link_libraries(greenleaf_test_main PUBLIC doctest::doctest greenleaf_settings)

# One program for each folder, which mirrors one of lib/.
foreach(folder simd tasks basis tree function kernel nsform solver formula io job api)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    if(sources)
        add_executable(test_${folder} ${sources})
        target_include_directories(test_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
        target_compile_definitions(test_${folder} PRIVATE GREENLEAF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
        target_link_libraries(test_${folder} PRIVATE greenleaf_internal greenleaf_test_main)
        add_test(NAME ${folder} COMMAND test_${folder})
    endif()
endforeach()
