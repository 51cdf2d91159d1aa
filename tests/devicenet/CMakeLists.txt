asigw_test(devicenet USES asigw_devicenet asigw_sim SOURCES
  can_links_test.cpp io_test.cpp messages_test.cpp slcan_opening_test.cpp)
