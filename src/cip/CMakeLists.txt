asigw_module(cip
  SOURCES assembly.cpp circuit_objects.cpp common_objects.cpp data_objects.cpp device.cpp eds.cpp
    exchange.cpp hosts.cpp mailboxes.cpp message.cpp options.cpp output_link.cpp path.cpp
  USES asigw_gateway asigw_mailbox)
