asigw_module(modbus
  SOURCES circuit_blocks.cpp cyclic_block.cpp device_blocks.cpp function_block.cpp hosts.cpp
    options.cpp register_map.cpp requests.cpp server.cpp session.cpp signals.cpp word_blocks.cpp
  USES asigw_gateway asigw_mailbox asigw_net)
