# "control build" works where the header is not installed.
set(header ${PROJECT_SOURCE_DIR}/include/asigw/control.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(READ ${header} header_text)
file(CONFIGURE OUTPUT control_header.inc CONTENT "R\"embedded(@header_text@)embedded\"\n" @ONLY)

asigw_module(ctl
  SOURCES change_commands.cpp client.cpp completion.cpp context.cpp file_commands.cpp import.cpp
    compile.cpp control_commands.cpp enip_client.cpp import_enip.cpp import_modbus.cpp
    record_commands.cpp sim_commands.cpp status_command.cpp table.cpp
  USES asigw_gateway CLI11::CLI11
  PRIVATE asigw_asio asigw_control asigw_enip asigw_modbus PkgConfig::libmodbus)
target_include_directories(asigw_ctl PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

add_executable(asigwctl main.cpp)
target_link_libraries(asigwctl PRIVATE asigw_ctl)
