asigw_test(modbus USES asigw_modbus asigw_sim asigw_workshop SOURCES
  commands_test.cpp mailbox_test.cpp protocol_test.cpp real_clients_test.cpp registers_test.cpp two_faults_test.cpp
  watchdog_test.cpp)
