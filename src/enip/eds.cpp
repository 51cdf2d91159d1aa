#include "cip/eds.hpp"

#include "base/bits.hpp"
#include "enip/adapter.hpp"
#include "enip/eds_members.hpp"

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
    {"I/O", "0x04030002", "0x77640405", 0},
    {"Input only", "0x02030002", "0x77640305", input_only_point},
    {"Listen only", "0x01030002", "0x77640305", listen_only_point},
}};

std::string assembly_keyword(unsigned instance) { return "Assem" + std::to_string(instance); }

/// `outputs` is null unless it is an owner's.
std::string connection_entry(unsigned number, const EdsRole& role, const cip::Assembly& inputs,
                             const cip::Assembly* outputs) {
  const bool owner = outputs != nullptr;
  const std::string path = "20 04 24 01 2C " +
                           base::hex_digits(owner ? outputs->instance : role.heartbeat) + " 2C " +
                           base::hex_digits(inputs.instance);
  const std::string others =
      owner && outputs->instance != inputs.partner ? "; outputs " + outputs->contents() : "";
  return eds_entry("Connection" + std::to_string(number),
                   {role.transport, role.parameters, "Param1", owner ? "" : "0",
                    owner ? assembly_keyword(outputs->instance) : "", "Param1", "",
                    assembly_keyword(inputs.instance), "", "", "", "",
                    eds_string(role.name + (" " + cip::eds_name(inputs)) + others),
                    eds_string(inputs.contents()), eds_string(path)});
}

std::string connection_entries(std::vector<cip::Assembly> assemblies) {
  const auto find = [&](unsigned instance) {
    return std::ranges::find(assemblies, instance, &cip::Assembly::instance);
  };
  std::rotate(assemblies.begin(), find(usual_input), find(usual_input) + 1);
  std::string text;
  unsigned number = 0;
  for (const EdsRole& role : eds_roles) {
    for (const cip::Assembly& each : assemblies) {
      if (!each.output) {
        text += connection_entry(++number, role, each,
                                 role.heartbeat == 0 ? &*find(each.partner) : nullptr);
      }
    }
  }
  // Projects know a connection by its number, so those for digital outputs alone come last.
  for (const cip::Assembly& each : assemblies) {
    if (find(each.partner)->partner != each.instance) {
      text += connection_entry(++number, eds_roles[0], *find(each.partner), &each);
    }
  }
  return text;
}

struct EdsParameter {
  const char* type;
  const char* size;
  std::string name;
  std::string units;
  std::string help;
  std::array<std::string, 3> range{"", "", "0"};  ///< least, most and default

  std::string entry(std::size_t number) const {
    std::vector<std::string> fields = {
        "0", "", "", "0x0000", type, size, eds_string(name), eds_string(units), eds_string(help)};
    fields.insert(fields.end(), range.begin(), range.end());
    // It is not scaled.
    fields.resize(21);
    return eds_entry("Param" + std::to_string(number), fields);
  }
};

std::string member_entries(std::size_t number, const Member& member) {
  if (member.type != Member::Type::bits) {
    const bool word = member.type == Member::Type::word;
    return EdsParameter{word ? "0xC3" : "0xC6", word ? "2" : "1", member.name}.entry(number);
  }
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < member.bits.size(); ++bit) {
    if (!member.bits[bit].empty()) {
      names.insert(names.end(), {std::to_string(bit), eds_string(member.bits[bit])});
    }
  }
  return EdsParameter{"0xD1", "1", member.name}.entry(number) +
         eds_entry("Enum" + std::to_string(number), names);
}

std::string object_section(const std::string& name, const std::string& object, const char* code) {
  return "\n[" + name + "]\n" + eds_entry("Object_Name", {eds_string(object + " Object")}) +
         eds_entry("Object_Class_Code", {code});
}

std::string single_object_section(const std::string& object, const char* code,
                                  const char* revision) {
  return object_section(object + " Class", object, code) + eds_entry("Revision", {revision}) +
         eds_entry("MaxInst", {"1"}) + eds_entry("Number_Of_Static_Instances", {"1"}) +
         eds_entry("Max_Number_Of_Dynamic_Instances", {"0"});
}

}  // namespace

std::string make_eds(const Options& options, std::size_t circuits) {
  const auto assemblies = cip::make_assemblies(circuits, options.cip.long_mailbox);
  std::string parameters = EdsParameter{
      "0xC8",
      "4",
      "RPI",
      "us",
      "Requested packet interval",
      {std::to_string(min_rpi.count()), std::to_string(max_rpi.count()),
       "10000"}}.entry(1);
  std::string layouts;
  std::vector<Member> members;
  for (const cip::Assembly& assembly : assemblies) {
    std::vector<std::string> fields = {eds_string(cip::eds_name(assembly)),
                                       cip::eds_path(assembly),
                                       std::to_string(assembly.size),
                                       "0x0000",
                                       "",
                                       ""};
    for (const Member& member : members_of(assembly, options.cip.analog_high_byte_first)) {
      const std::size_t index = std::ranges::find(members, member) - members.begin();
      if (index == members.size()) {
        members.push_back(member);
        parameters += member_entries(2 + index, member);
      }
      fields.insert(fields.end(), {member.type == Member::Type::word ? "16" : "8",
                                   "Param" + std::to_string(2 + index)});
    }
    layouts += eds_entry(assembly_keyword(assembly.instance), fields);
  }
  return cip::eds_header(options.cip, circuits, "EtherNetIP") + "\n[Params]\n" + parameters +
         object_section("Assembly", "Assembly", "0x04") + layouts +
         object_section("Connection Manager", "Connection Manager", "0x06") +
         connection_entries(assemblies) + "\n[Capacity]\n" +
         eds_entry("MaxIOConnections", {std::to_string(IoConnections::capacity)}) +
         eds_entry("MaxMsgConnections", {std::to_string(Adapter::max_message_connections)}) +
         single_object_section("TCP/IP Interface", "0xF5", "4") +
         single_object_section("Ethernet Link", "0xF6", "4") +
         single_object_section("QoS", "0x48", "1");
}

}  // namespace asigw::enip
