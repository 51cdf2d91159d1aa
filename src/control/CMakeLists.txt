asigw_module(control
  SOURCES child.cpp engine.cpp envelope.cpp exchange.cpp library.cpp loader.cpp options.cpp process.cpp
    retained.cpp
  USES asigw_gateway asigw_mailbox
  PRIVATE asigw_net Boost::headers)

# The process in which a program runs. It must lie beside asigwd.
add_executable(asigw-control runner/confine.cpp runner/faults.cpp runner/main.cpp
  runner/services.cpp)
target_include_directories(asigw-control PRIVATE ${PROJECT_BINARY_DIR}/modules/control)
# A program cannot open libraries, so those that it may use are there already.
target_link_libraries(asigw-control PRIVATE asigw_common PkgConfig::libseccomp ${CMAKE_DL_LIBS}
  -Wl,--push-state,--no-as-needed m gcc_s -Wl,--pop-state)
set_target_properties(asigw-control PROPERTIES ENABLE_EXPORTS ON NO_SANITIZERS ON
  INTERPROCEDURAL_OPTIMIZATION_RELEASE OFF)
