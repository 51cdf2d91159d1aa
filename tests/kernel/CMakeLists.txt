add_executable(qemu_core qemu_core.cpp)
target_link_libraries(qemu_core PRIVATE asigw_rtl_bench)
