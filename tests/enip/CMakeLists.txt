asigw_test(enip USES asigw_enip asigw_sim asigw_workshop SOURCES
  encapsulation_test.cpp io_test.cpp objects_test.cpp real_scanners_test.cpp refusals_test.cpp two_faults_test.cpp)
