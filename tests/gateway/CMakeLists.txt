# The model and what lies directly around it are one program, which spares compiling the rig for each.
asigw_test(gateway USES asigw_mailbox asigw_sim asigw_workshop SOURCES
  circuit_test.cpp lease_test.cpp mirror_card_test.cpp
  ../mailbox/mailbox_test.cpp ../mailbox/mailbox_transfer_test.cpp
  ../store/history_test.cpp ../store/settings_test.cpp ../store/store_test.cpp
  ../workshop/workshop_test.cpp)
target_compile_definitions(gateway_test PRIVATE ASIGW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
