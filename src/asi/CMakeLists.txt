asigw_module(asi SOURCES
  address.cpp change_address.cpp data_exchange.cpp flags.cpp inclusion.cpp management.cpp
  master.cpp master_slaves.cpp off_keeper.cpp outcome.cpp profile.cpp recheck.cpp single_call.cpp
  switch_off.cpp telegram.cpp trace.cpp verdict.cpp write_id1.cpp
  transfer/ctt1_strings.cpp transfer/ctt1_values.cpp transfer/ctt2.cpp transfer/ctt5.cpp
  transfer/kind.cpp transfer/monitor.cpp transfer/transfers.cpp)
