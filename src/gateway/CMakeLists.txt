asigw_module(gateway
  SOURCES circuit.cpp control.cpp cyclic_flags.cpp gateway.cpp ownership.cpp reporter.cpp
    control_desk.cpp workshop.cpp workshop_assistant.cpp workshop_changes.cpp workshop_output_test.cpp
    mailbox/call.cpp mailbox/commands.cpp mailbox/control_commands.cpp mailbox/data_commands.cpp
    mailbox/diagnosis_commands.cpp mailbox/profile_commands.cpp mailbox/setup_commands.cpp
    mailbox/transfer_commands.cpp
  USES asigw_asi asigw_store)
