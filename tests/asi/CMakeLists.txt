asigw_test(asi USES asigw_asi asigw_sim SOURCES
  addressing_test.cpp chips_test.cpp codings_test.cpp cycle_test.cpp duplicates_test.cpp
  faults_test.cpp modes_test.cpp off_test.cpp property_test.cpp readdressing_test.cpp
  safety_test.cpp tearing_test.cpp transfer_test.cpp types_test.cpp)
