// Reads 34 registers in a closed loop. Usage: modbus_load PORT CONNECTIONS SECONDS
#include "modbus_client.hpp"

int main(int argc, char** argv) {
  asigw::bench::run_closed_loop<asigw::bench::ModbusClient>(argc, argv);
}
