// libFuzzer's entry. $ASIGW_FUZZER names the fuzzer.
#include <cstdlib>
#include <map>

#include "fuzz/fuzzer.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace asigw::fuzz;
  static const auto run =
      std::map<std::string, void (*)(Input)>{
          {"modbus", modbus_tcp},
          {"mailbox", mailbox_commands},
          {"encapsulation", encapsulation},
          {"cip", cip_messages},
          {"dp_frames", dp_frames},
          {"dp_services", dp_services},
          {"devicenet", devicenet_frames},
          {"slcan", slcan_text},
          {"configuration", configuration_file},
          {"store", store_file},
          {"backup", backup_file},
      }
          .at(std::getenv("ASIGW_FUZZER"));
  run({data, size});
  return 0;
}
