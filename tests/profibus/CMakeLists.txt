asigw_test(profibus USES asigw_profibus asigw_sim asigw_workshop SOURCES
  chip_test.cpp clear_test.cpp layout_1999_test.cpp layout_v3_test.cpp retry_test.cpp
  start_test.cpp transcript_test.cpp uart_test.cpp)
