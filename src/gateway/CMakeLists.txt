asigw_module(gateway
  SOURCES circuit.cpp control.cpp cyclic_flags.cpp gateway.cpp lease.cpp leases.cpp ownership.cpp
    mirror_card.cpp projector.cpp reporter.cpp stops.cpp wait.cpp
  USES asigw_asi asigw_store)
