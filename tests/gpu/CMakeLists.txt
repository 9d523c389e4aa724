# The conformance suite and whole runs, on the emulated GPU and, given the toolkit, on a real one.

# The sources of cuda/, unchanged, against the emulator's headers. They define all that the mlqd
# library's own CUDA part does, so the linker never takes that part.
file(GLOB kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cuda/*.cu)
file(GLOB emulator_sources CONFIGURE_DEPENDS ../emulator/*.cpp)
set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-x;c++")
add_library(emulated_cuda OBJECT ${cuda_host_sources} ${kernel_sources} ${emulator_sources})
set_target_properties(emulated_cuda PROPERTIES UNITY_BUILD OFF)
target_include_directories(emulated_cuda PUBLIC .. ../emulator/include)
target_link_libraries(emulated_cuda PUBLIC mlqd_settings ${CMAKE_DL_LIBS})
target_compile_options(emulated_cuda PRIVATE -O2 -fno-strict-aliasing -Wno-unknown-pragmas ${sanitizers})
# OpenMP is on only for C, and the matrix products need its simd pragma to be vectorised.
set_source_files_properties(../emulator/cublas.cpp PROPERTIES COMPILE_OPTIONS -fopenmp-simd)
# To dlopen, an empty name means the program itself.
target_compile_definitions(emulated_cuda PRIVATE MLQD_CUBLAS_PATH="" MLQD_CUBLAS_NAME="")

add_library(gpu_tests OBJECT pipeline_test.cpp)
target_link_libraries(gpu_tests PUBLIC shared_tests)

file(GLOB emulated_sources CONFIGURE_DEPENDS emulated/*.cpp)
add_executable(mlqd_emulated_tests ${emulated_sources})
set_target_properties(mlqd_emulated_tests PROPERTIES ENABLE_EXPORTS ON)
target_link_libraries(mlqd_emulated_tests PRIVATE emulated_cuda gpu_tests shared_tests mlqd_experiments)

if(has_cuda)
  add_executable(mlqd_gpu_tests hardware/targets.cpp hardware/cublas_test.cpp)
  target_link_libraries(mlqd_gpu_tests PRIVATE gpu_tests shared_tests mlqd_experiments CUDA::toolkit)
  if(TARGET CUDA::curand)
    add_library(curand_words OBJECT hardware/curand_words.cu)
    set_target_properties(curand_words PROPERTIES UNITY_BUILD OFF CUDA_ARCHITECTURES 75-virtual)
    target_sources(mlqd_gpu_tests PRIVATE hardware/curand_test.cpp)
    target_link_libraries(mlqd_gpu_tests PRIVATE curand_words CUDA::curand)
  endif()
endif()
