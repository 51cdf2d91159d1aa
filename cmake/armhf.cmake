# A toolchain file for Debian's armhf cross compiler, with the libraries of that architecture
# installed beside the machine's own.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR armv7l)
set(CMAKE_CXX_COMPILER arm-linux-gnueabihf-g++)
# The processor of a Zynq-7000, which cannot divide.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-arm -cpu cortex-a9)
set(ENV{PKG_CONFIG_LIBDIR} /usr/lib/arm-linux-gnueabihf/pkgconfig:/usr/share/pkgconfig)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE armhf)
