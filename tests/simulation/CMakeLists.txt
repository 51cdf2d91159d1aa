find_package(Threads REQUIRED)

add_executable(asigw-simulate
  cyclic_hosts.cpp faults.cpp machine.cpp main.cpp message_codings.cpp message_host.cpp referee.cpp
  run.cpp)
target_include_directories(asigw-simulate PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(asigw-simulate PRIVATE asigw_devicenet asigw_enip asigw_modbus asigw_profibus
  asigw_sim asigw_workshop CLI11::CLI11 Threads::Threads)
