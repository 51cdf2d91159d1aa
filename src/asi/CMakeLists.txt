asigw_module(asi SOURCES
  address.cpp admission.cpp change_address.cpp data_exchange.cpp duplicate_watch.cpp
  find_slave.cpp flags.cpp inclusion.cpp management.cpp master.cpp master_slaves.cpp
  memory_write.cpp off_keeper.cpp outcome.cpp profile.cpp recheck.cpp single_call.cpp
  switch_off.cpp telegram.cpp trace.cpp verdict.cpp write_id1.cpp
  transfer/ctt1_strings.cpp transfer/ctt1_values.cpp transfer/ctt2.cpp transfer/ctt5.cpp
  transfer/kind.cpp transfer/monitor.cpp transfer/provisional.cpp transfer/transfers.cpp)
