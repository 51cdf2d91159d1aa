asigw_module(gateway
  SOURCES circuit.cpp control.cpp cyclic_flags.cpp gateway.cpp ownership.cpp reporter.cpp
  USES asigw_asi asigw_store)
