enable_language(CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# Parsing GoogleTest takes longer than most test files, so they are compiled in batches.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 14)

file(GLOB shared_sources CONFIGURE_DEPENDS support/*.cpp conformance/*.cpp)
add_library(shared_tests OBJECT ${shared_sources})
target_include_directories(shared_tests PUBLIC .)
target_link_libraries(shared_tests PUBLIC mlqd_settings GTest::gmock_main)
# Only the references here repay the time that optimising takes.
target_compile_options(shared_tests PRIVATE -O1 INTERFACE -O0
  PUBLIC -Wno-subobject-linkage -Wno-unknown-warning-option)
target_compile_definitions(shared_tests PUBLIC
  TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data" MLQD_PROGRAM="$<TARGET_FILE:mlqd_cli>")

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(mlqd_tests ${test_sources})
target_link_libraries(mlqd_tests PRIVATE shared_tests mlqd_experiments PkgConfig::CAIRO)
add_dependencies(mlqd_tests mlqd_cli)
find_program(MPIRUN NAMES mpirun.openmpi mpirun)
if(MLQD_MPI AND OPEN_MPI_FOUND AND MPIRUN)
  target_compile_definitions(mlqd_tests PRIVATE MLQD_MPIRUN="${MPIRUN}")
endif()

# Tests run side by side, where threads that spin while they wait would starve each other.
function(discover_tests target)
  gtest_discover_tests(${target} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive ${ARGN})
endfunction()
discover_tests(mlqd_tests)

add_subdirectory(gpu)

function(add_workbench_test name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/workbench/run $<TARGET_FILE:mlqd_cli> ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive TIMEOUT 600 COST 60)
endfunction()
if(has_workbench)
  add_workbench_test(Workbench.Routes test_guards.py test_library.py test_routes.py)
  add_workbench_test(Workbench.Pages test_pages.py)
endif()

if(NOT MLQD_SANITIZE)
  add_test(NAME Installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed ${PROJECT_BINARY_DIR})
  add_test(NAME Python COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/run ${PROJECT_BINARY_DIR} tests/python)
  set_tests_properties(Installed Python PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
endif()
