// Reads 34 registers once a millisecond, as a PLC does, and prints each answer's time in
// microseconds. Usage: paced_load PORT REQUESTS
#include <thread>

#include "modbus_client.hpp"

int main(int argc, char** argv) {
  using std::chrono::steady_clock;
  asigw::bench::require(argc == 3, "the arguments are PORT REQUESTS");
  asigw::bench::ModbusClient client{asigw::bench::connect_to(argv[1])};
  std::vector<std::chrono::duration<double, std::micro>> times(std::atoi(argv[2]));
  auto due = steady_clock::now();
  for (auto& time : times) {
    std::this_thread::sleep_until(due += std::chrono::milliseconds(1));
    const auto start = steady_clock::now();
    client.ask();
    client.take_answer();
    time = steady_clock::now() - start;
  }
  for (const auto time : times) {
    std::printf("%.2f\n", time.count());
  }
}
