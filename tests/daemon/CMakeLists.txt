asigw_test(daemon USES asigw_daemon SOURCES api_test.cpp config_test.cpp ration_test.cpp service_test.cpp)
# Apart, because it replaces operator new.
asigw_test(allocation USES asigw_daemon SOURCES allocation_test.cpp)
