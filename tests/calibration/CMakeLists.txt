add_executable(greenleaf_calibrate applications.cpp flows.cpp main.cpp points.cpp problems.cpp settings.cpp shapes.cpp
    true_error.cpp waves.cpp)
target_include_directories(greenleaf_calibrate PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(greenleaf_calibrate PRIVATE greenleaf_internal)
# It shares the tests' helpers, but is no doctest program.
target_compile_definitions(greenleaf_calibrate PRIVATE DOCTEST_CONFIG_DISABLE)
greenleaf_add_test(calibration greenleaf_calibrate greenleaf_calibrate 275)
# Problem 878 has many terms of about one strength, whose roundings in single precision must not add up.
greenleaf_add_test(calibration_of_many_terms greenleaf_calibrate greenleaf_calibrate 20 870)
