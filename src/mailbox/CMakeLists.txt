asigw_module(mailbox
  SOURCES call.cpp commands.cpp control_commands.cpp data_commands.cpp diagnosis_commands.cpp
    mailbox.cpp profile_commands.cpp setup_commands.cpp transfer_commands.cpp
  USES asigw_gateway)
