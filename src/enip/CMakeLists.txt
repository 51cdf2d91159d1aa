asigw_module(enip
  SOURCES adapter.cpp connection_manager.cpp eds.cpp eds_members.cpp encapsulation.cpp
    forward_open.cpp
    interface.cpp io_connections.cpp network_objects.cpp options.cpp server.cpp session.cpp
    udp_socket.cpp
  USES asigw_cip asigw_net)
