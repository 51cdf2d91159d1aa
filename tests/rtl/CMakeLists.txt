if(POLICY CMP0144)
  cmake_policy(SET CMP0144 NEW) # Verilator's package sets VERILATOR_ROOT.
endif()
find_package(verilator 5 REQUIRED)

# Verilator's output is not ours: it gets no warnings and no clang-tidy, but always the optimiser.
add_library(asigw_verilated STATIC)
set_target_properties(asigw_verilated PROPERTIES
  SYSTEM ON EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD_MODE GROUP)
target_compile_options(asigw_verilated PRIVATE -O2 -w)

# chip.cpp states what the board around each build expects of these parameters, and
# line_fixture.hpp the time-out.
function(verilate_core prefix)
  verilate(asigw_verilated PREFIX ${prefix} SOURCES ${PROJECT_SOURCE_DIR}/hal/rtl/asigw_core.v
    INCLUDE_DIRS ${PROJECT_SOURCE_DIR}/hal/rtl
    VERILATOR_ARGS --default-language 1364-2005 -O3 ${ARGN})
  # Newer versions of Verilator refuse to have two models compiled together.
  get_target_property(sources asigw_verilated SOURCES)
  list(FILTER sources INCLUDE REGEX "/${prefix}[^/]*\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${prefix})
endfunction()
verilate_core(Vsmall -GLINES=2 -GCLOCK_HZ=8000000)
verilate_core(Vlarge -GLINES=8 -GCLOCK_HZ=33333333 -GTIME_OUT_US=75
  "-GTX_INVERT=1'b1" "-GRX_INVERT=1'b1" "-GMONITOR_INVERT=6'b100101")

add_library(asigw_rtl_bench STATIC chip.cpp verilated_core.cpp wire.cpp wire_monitor.cpp)
target_include_directories(asigw_rtl_bench PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(asigw_rtl_bench PUBLIC asigw_sim PRIVATE asigw_verilated)
target_compile_options(asigw_rtl_bench PRIVATE -O2)

asigw_test(rtl USES asigw_rtl_bench SOURCES
  bus_test.cpp line_test.cpp master_test.cpp monitor_test.cpp receiver_test.cpp stop_test.cpp
  time_out_test.cpp timing_test.cpp)
