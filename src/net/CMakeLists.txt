asigw_module(net SOURCES alarm.cpp connection.cpp tcp_server.cpp watch.cpp
  USES asigw_gateway PRIVATE asigw_asio)
