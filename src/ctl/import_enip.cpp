#include <nlohmann/json.hpp>

#include "asi/flags.hpp"
#include "base/bits.hpp"
#include "cip/profile_word.hpp"
#include "ctl/enip_client.hpp"
#include "ctl/import.hpp"

namespace asigw::ctl {
namespace {

class RemoteAdapter {
 public:
  RemoteAdapter(const std::string& node, const std::string& port)
      : name_(node + ":" + port), client_(node, port) {}

  bool has_circuit(unsigned number) { return client_.get(0x64, number, 100).has_value(); }

  asi::Projection projection(unsigned circuit) {
    asi::Projection result;
    result.auto_address = (number(0x64, circuit, 101, 1) & asi::hi::auto_address_enable) != 0;
    result.mode = number(0x64, circuit, 102, 1) != 0 ? asi::Mode::configuration
                                                     : asi::Mode::protected_operation;
    result.projected =
        asi::SlaveList::from_bits(number(0x64, circuit, 104, 8)) & asi::SlaveList::operating();
    result.offline_on_error =
        asi::SlaveList::from_bits(number(0x67, circuit, 100, 8)) & asi::SlaveList::possible();
    for (const asi::SlaveAddress address : asi::SlaveList::operating()) {
      const unsigned instance = (circuit - 1) * asi::SlaveAddress::count + address.index() + 1;
      result.profiles[address] =
          cip::profile_in(static_cast<std::uint16_t>(number(0x65, instance, 101, 2)));
      result.parameters[address] = number(0x65, instance, 103, 1) & 0xF;
    }
    return result;
  }

  /// The section that makes a gateway of ours pass for this one.
  std::string section() {
    const std::uint64_t revision = number(1, 1, 4, 2);
    nlohmann::ordered_json keys;
    keys["identity"] = {{"vendor", number(1, 1, 1, 2)},       {"device_type", number(1, 1, 2, 2)},
                        {"product_code", number(1, 1, 3, 2)}, {"major_revision", revision & 0x7F},
                        {"minor_revision", revision >> 8},    {"name", product_name()}};
    if (keys["identity"]["vendor"] == 0) {
      refuse("its vendor is 0");
    }
    if (const auto mailbox = client_.get(0x69, 1, 100); mailbox && mailbox->size() == 36) {
      keys["long_mailbox"] = 36;
    }
    return R"("ethernet_ip": )" + keys.dump();
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw std::runtime_error(name_ + " is not an AS-i gateway: " + why);
  }

  std::uint64_t number(unsigned class_id, unsigned instance, unsigned attribute, std::size_t size) {
    const auto data = client_.get(class_id, instance, attribute);
    if (!data || data->size() != size) {
      refuse("class 0x" + base::hex_digits(class_id) + ", instance " + std::to_string(instance) +
             " has no attribute " + std::to_string(attribute) + " of " + std::to_string(size) +
             " byte(s)");
    }
    return cip::Reader(*data).number(size);
  }

  /// As the configuration takes it: up to 32 printable characters.
  std::string product_name() {
    const EnipClient::Bytes data = client_.get(1, 1, 7).value_or(EnipClient::Bytes{});
    cip::Reader in(data);
    std::string name;
    for (const std::uint8_t letter : in.bytes(std::min<std::size_t>(in.u8(), 32))) {
      name += letter >= ' ' && letter <= '~' ? static_cast<char>(letter) : '?';
    }
    return name;
  }

  std::string name_;
  EnipClient client_;
};

}  // namespace

Import import_over_ethernet_ip(const std::string& node, const std::string& port) {
  RemoteAdapter remote(node, port);
  Import result{.remarks =
                    "A backup does not hold the identity. Put this into the configuration:\n" +
                    remote.section() + "\n"};
  for (asi::Projection& projection : result.backup.settings.circuits) {
    const auto circuit = static_cast<unsigned>(result.backup.circuits + 1);
    if (circuit > 1 && !remote.has_circuit(circuit)) {
      break;
    }
    projection = remote.projection(circuit);
    ++result.backup.circuits;
  }
  return result;
}

}  // namespace asigw::ctl
