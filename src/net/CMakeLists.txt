asigw_module(net SOURCES alarm.cpp connection.cpp keeper.cpp own_address.cpp tcp_server.cpp watch.cpp
  USES asigw_gateway PRIVATE asigw_asio)
