# A project of someone else's. With SOURCE_URL it fetches commdet, and else it looks for an installed one.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(SOURCE_URL)
  include(FetchContent)
  FetchContent_Declare(commdet GIT_REPOSITORY "${SOURCE_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(commdet)
else()
  find_package(commdet 0.1 REQUIRED)
endif()

add_executable(app two_triangles.cpp)
target_link_libraries(app PRIVATE commdet::commdet)

add_executable(cluster_file cluster_file.cpp)
target_link_libraries(cluster_file PRIVATE commdet::commdet)
