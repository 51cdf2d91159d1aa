#include "cip/eds.hpp"

#include "base/bits.hpp"
#include "enip/adapter.hpp"

namespace asigw::enip {
namespace {

using cip::eds_entry;
using cip::eds_string;

/// The manual's example, which a tool offers first.
constexpr unsigned usual_input = 114;

struct EdsRole {
  const char* name;
  /// Class 1, cyclic or change of state, and the kind of connection.
  const char* transport;
  /// Fixed sizes; the O->T header; unicast O->T, unicast or multicast T->O; any priority.
  const char* parameters;
  std::uint32_t heartbeat;
};
constexpr std::array<EdsRole, 3> eds_roles = {{
    {"Owner", "0x04030002", "0x77640405", 0},
    {"Input only", "0x02030002", "0x77640305", input_only_point},
    {"Listen only", "0x01030002", "0x77640305", listen_only_point},
}};

std::string assembly_keyword(unsigned instance) { return "Assem" + std::to_string(instance); }

std::string connection_entry(unsigned number, const EdsRole& role, const cip::Assembly& inputs) {
  const bool owner = role.heartbeat == 0;
  const std::string path = "20 04 24 01 2C " +
                           base::hex_digits(owner ? inputs.partner : role.heartbeat) + " 2C " +
                           base::hex_digits(inputs.instance);
  return eds_entry("Connection" + std::to_string(number),
                   {role.transport, role.parameters, "Param1", owner ? "" : "0",
                    owner ? assembly_keyword(inputs.partner) : "", "Param1", "",
                    assembly_keyword(inputs.instance), "", "", "", "",
                    eds_string(role.name + (" " + std::to_string(inputs.instance))),
                    eds_string(inputs.contents()), eds_string(path)});
}

}  // namespace

std::string make_eds(const Options& options, std::size_t circuits) {
  std::vector<cip::Assembly> assemblies = cip::make_assemblies(circuits, options.cip.long_mailbox);
  std::string text = cip::eds_header(options.cip.identity, "EtherNetIP") + "\n[Params]\n";
  text += eds_entry("Param1", {"0",
                               "",
                               "",
                               "0x0000",
                               "0xC8",
                               "4",
                               eds_string("RPI"),
                               eds_string("us"),
                               eds_string("Requested packet interval"),
                               std::to_string(min_rpi.count()),
                               std::to_string(max_rpi.count()),
                               "10000",
                               "",
                               "",
                               "",
                               "",
                               "",
                               "",
                               "",
                               "",
                               ""});

  text += "\n[Assembly]\n" + eds_entry("Object_Name", {eds_string("Assembly Object")}) +
          eds_entry("Object_Class_Code", {"0x04"});
  for (const cip::Assembly& assembly : assemblies) {
    text += eds_entry(
        assembly_keyword(assembly.instance),
        {eds_string(cip::eds_name(assembly)), cip::eds_path(assembly),
         std::to_string(assembly.size), "0x0000", "", "", std::to_string(8 * assembly.size), ""});
  }

  text += "\n[Connection Manager]\n" +
          eds_entry("Object_Name", {eds_string("Connection Manager Object")}) +
          eds_entry("Object_Class_Code", {"0x06"});
  std::erase_if(assemblies, [](const cip::Assembly& assembly) { return assembly.output; });
  const auto usual = std::ranges::find(assemblies, usual_input, &cip::Assembly::instance);
  std::rotate(assemblies.begin(), usual, usual + 1);
  unsigned number = 0;
  for (const EdsRole& role : eds_roles) {
    for (const cip::Assembly& inputs : assemblies) {
      text += connection_entry(++number, role, inputs);
    }
  }
  return text + "\n[Capacity]\n" +
         eds_entry("MaxIOConnections", {std::to_string(IoConnections::capacity)}) +
         eds_entry("MaxMsgConnections", {std::to_string(Adapter::max_message_connections)});
}

}  // namespace asigw::enip
