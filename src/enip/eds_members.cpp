#include "enip/eds_members.hpp"

#include <array>

namespace asigw::enip {
namespace {

using Kind = cip::Part::Kind;
using std::to_string;

constexpr std::array input_flags = {"Config_Error", "Power_Fail", "Peripheral_Fault",
                                    "Config_Mode"};
constexpr std::array output_flags = {"Offline", "LOS_All", "Set_Config_Mode", "Set_Protected_Mode"};

class MemberList {
 public:
  MemberList(bool output, bool high_byte_first)
      : output_(output), high_byte_first_(high_byte_first) {}

  void add(const cip::Part& part) {
    circuit_ = "C" + to_string(part.circuit + 1) + "_";
    const bool analog = part.kind == Kind::analog_last_three || part.kind == Kind::analog_from_ten;
    for (unsigned byte = 0; byte < part.size; byte += analog ? 2 : 1) {
      if (analog) {
        add_channel(part.analog_slave_at(byte), byte / 2 % 4);
      } else if (part.kind == Kind::safety) {
        add_safety(byte);
      } else if (part.is_mailbox()) {
        add_mailbox(byte);
      } else {
        add_slaves(2 * byte, part.kind == Kind::digital_a ? "A" : "B");
      }
    }
  }

  std::vector<Member> members;

 private:
  void add_slaves(unsigned even, const std::string& side) {
    const bool flags = even == 0 && side == "A";
    Member member{circuit_ +
                      (flags       ? "Flags_"
                       : even == 0 ? ""
                                   : to_string(even) + side + "_") +
                      to_string(even + 1) + side,
                  Member::Type::bits};
    for (unsigned bit = 0; bit < 8; ++bit) {
      const unsigned number = bit < 4 ? even + 1 : even;
      const char* const flag = flags ? (output_ ? output_flags : input_flags).at(bit % 4) : nullptr;
      member.bits.push_back(number != 0
                                ? circuit_ + to_string(number) + side + "_D" + to_string(bit % 4)
                            : flags ? circuit_ + flag
                                    : "");
    }
    members.push_back(std::move(member));
  }

  void add_channel(unsigned slave, unsigned channel) {
    const std::string name = circuit_ + to_string(slave) + "_Ch" + to_string(channel + 1);
    if (high_byte_first_) {
      members.insert(members.end(), {{name + "_High"}, {name + "_Low"}});
    } else {
      members.push_back({name, Member::Type::word});
    }
  }

  void add_safety(unsigned byte) {
    const unsigned address = output_ ? byte : byte / 2;
    const std::string what = output_ ? "Control" : "OSSD" + to_string(byte % 2 + 1);
    members.push_back({circuit_ + (address == 0 ? "Unused_" + to_string(byte)
                                                : "Monitor" + to_string(address) + "_" + what)});
  }

  void add_mailbox(unsigned byte) {
    const char* const second = output_ ? "Toggle_Circuit" : "Toggle_Result";
    members.push_back({"Mailbox_" + (byte == 0   ? "Command"
                                     : byte == 1 ? second
                                                 : "Byte" + to_string(byte + 1))});
  }

  bool output_;
  bool high_byte_first_;
  std::string circuit_;
};

}  // namespace

std::vector<Member> members_of(const cip::Assembly& assembly, bool high_byte_first) {
  MemberList list(assembly.output, high_byte_first);
  for (const cip::Part& part : assembly.parts) {
    list.add(part);
  }
  return std::move(list.members);
}

}  // namespace asigw::enip
