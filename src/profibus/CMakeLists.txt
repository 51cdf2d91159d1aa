asigw_module(profibus
  SOURCES application.cpp chip_link.cpp download.cpp identifiers.cpp options.cpp records.cpp
    server.cpp station_address.cpp uart/class2.cpp uart/frame.cpp uart/link.cpp uart/slave.cpp
    v1999/control_program.cpp v1999/layout.cpp v1999/management.cpp v1999/modules.cpp
    v1999/parameters.cpp v3/layout.cpp v3/modules.cpp v3/parameters.cpp
  USES asigw_gateway asigw_mailbox asigw_hal
  PRIVATE asigw_asio asigw_net)
set_target_properties(asigw_profibus PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

add_executable(asigw-gsd gsd/gsd.cpp gsd/main.cpp gsd/writer.cpp)
target_link_libraries(asigw-gsd PRIVATE asigw_profibus)
