# A user's project in one LANGUAGE that is not C++, with one SOURCE that links one LIBRARY.
cmake_minimum_required(VERSION 3.21)
project(outside LANGUAGES ${LANGUAGE})

find_package(greenleaf REQUIRED)
add_executable(outside ${SOURCE})
target_link_libraries(outside PRIVATE ${LIBRARY} m)
