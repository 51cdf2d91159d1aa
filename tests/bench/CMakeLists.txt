foreach(load enip_load modbus_load paced_load)
  add_executable(${load} ${load}.cpp)
  target_link_libraries(${load} PRIVATE asigw_common)
endforeach()

add_executable(libmodbus_server libmodbus_server.cpp)
target_link_libraries(libmodbus_server PRIVATE asigw_common PkgConfig::libmodbus)

add_custom_target(bench_programs DEPENDS enip_load modbus_load paced_load libmodbus_server)
