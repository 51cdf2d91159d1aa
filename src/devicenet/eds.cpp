#include "cip/eds.hpp"

#include <algorithm>

#include "devicenet/options.hpp"

namespace asigw::devicenet {
namespace {

using cip::eds_entry;
using cip::eds_string;

/// Polled, change of state and cyclic, as bits.
constexpr const char* every_kind = "0x000D";

/// The value of the Parameter object that selects this input assembly and its partner.
std::string paths_value(const cip::Assembly& inputs) {
  return std::to_string(inputs.partner << 8 | inputs.instance);
}

std::string io_entries(const std::vector<cip::Assembly>& assemblies, bool outputs) {
  std::string text;
  unsigned number = 0;
  for (const cip::Assembly& assembly : assemblies) {
    if (assembly.output == outputs) {
      text += eds_entry((outputs ? "Output" : "Input") + std::to_string(++number),
                        {std::to_string(assembly.size), "0", every_kind,
                         eds_string(std::to_string(assembly.instance)), "6",
                         cip::eds_path(assembly), eds_string(assembly.contents())});
    }
  }
  return text;
}

}  // namespace

std::string make_eds(const Options& options, std::size_t circuits) {
  const std::vector<cip::Assembly> all = cip::make_assemblies(circuits, options.cip.long_mailbox);
  std::vector<cip::Assembly> inputs = all;
  std::erase_if(inputs, [](const cip::Assembly& assembly) { return assembly.output; });
  const auto factory =
      std::ranges::find(inputs, factory_inputs(circuits), &cip::Assembly::instance);
  const std::string usual = std::to_string(factory - inputs.begin() + 1);

  std::string text = cip::eds_header(options.cip, circuits, "DeviceNet") + "\n[IO_Info]\n";
  // Each kind, with the kinds that can run beside it.
  text += eds_entry("Default", {"0x0001"}) + eds_entry("PollInfo", {every_kind, usual, usual}) +
          eds_entry("COSInfo", {"0x0005", usual, usual}) +
          eds_entry("CyclicInfo", {"0x0009", usual, usual}) + io_entries(all, false) +
          io_entries(all, true);

  text += "\n[ParamClass]\n" + eds_entry("MaxInst", {"1"}) + eds_entry("Descriptor", {"0x0009"}) +
          "\n[Params]\n";
  text += eds_entry("Param1", {"0",
                               "6",
                               eds_string("20 0F 24 01 30 01"),
                               "0x0002",
                               "0xC7",
                               "2",
                               eds_string("I/O paths"),
                               eds_string(""),
                               eds_string("Low byte: input assembly. High byte: output assembly."),
                               paths_value(inputs.front()),
                               paths_value(inputs.back()),
                               paths_value(*factory),
                               "1",
                               "1",
                               "1",
                               "0",
                               "0",
                               "0",
                               "0",
                               "0",
                               "0"});
  std::vector<std::string> names;
  for (const cip::Assembly& assembly : inputs) {
    names.insert(names.end(), {paths_value(assembly), eds_string(cip::eds_name(assembly))});
  }
  return text + eds_entry("Enum1", names);
}

}  // namespace asigw::devicenet
