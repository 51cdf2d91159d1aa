asigw_module(hal
  SOURCES core_identity.cpp line_driver.cpp locked_device.cpp serial_port.cpp uio_window.cpp
    dp_chip.cpp mapped_chip_bus.cpp spi_chip_bus.cpp
    can_link.cpp slcan.cpp slcan_opening.cpp socket_can.cpp
  USES asigw_asi)

target_sources(asigw_hal PRIVATE char_lcd.cpp)
target_link_libraries(asigw_hal PRIVATE PkgConfig::libgpiod)
if(libgpiod_VERSION VERSION_LESS 2)
  target_sources(asigw_hal PRIVATE gpio_v1.cpp)
else()
  target_sources(asigw_hal PRIVATE gpio_v2.cpp)
endif()
