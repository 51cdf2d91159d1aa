asigw_module(daemon
  SOURCES config.cpp daemon.cpp lines.cpp log.cpp panel_routes.cpp progress.cpp rate_limit.cpp
    ration.cpp realtime.cpp sim_routes.cpp slave_spec.cpp state_lock.cpp timekeeper.cpp tools.cpp
    uio_device.cpp worker.cpp
  USES asigw_api asigw_devicenet asigw_enip asigw_gateway asigw_hal asigw_http asigw_modbus
    asigw_control asigw_panel asigw_profibus asigw_sim
  PRIVATE asigw_asio spdlog::spdlog PkgConfig::systemd)

add_executable(asigwd main.cpp)
target_link_libraries(asigwd PRIVATE asigw_daemon CLI11::CLI11)
add_dependencies(asigwd asigw-control)
