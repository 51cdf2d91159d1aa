#include <modbus.h>
#include <sysexits.h>

#include <memory>
#include <vector>

#include "asi/flags.hpp"
#include "ctl/client.hpp"
#include "ctl/import.hpp"
#include "modbus/register_layout.hpp"
#include "modbus/settings.hpp"

namespace asigw::ctl {
namespace {

using Registers = std::vector<std::uint16_t>;

class RemoteGateway {
 public:
  RemoteGateway(const std::string& node, const std::string& port) : host_(node + ":" + port) {
    link_.reset(modbus_new_tcp_pi(node.c_str(), port.c_str()));
    if (!link_ || modbus_set_response_timeout(link_.get(), 5, 0) != 0 ||
        modbus_connect(link_.get()) != 0) {
      fail("cannot connect to");
    }
  }

  /// Empty if it has no such registers.
  Registers try_read(unsigned reference, int count) {
    Registers values(count);
    if (modbus_read_registers(link_.get(), static_cast<int>(reference - 1), count, values.data()) ==
        count) {
      return values;
    }
    if (errno != EMBXILADD) {
      fail("cannot read register " + std::to_string(reference) + " of");
    }
    return {};
  }

  Registers read(unsigned reference, int count) {
    Registers values = try_read(reference, count);
    if (values.empty()) {
      throw std::runtime_error(host_ + " is not an AS-i gateway: it has no register " +
                               std::to_string(reference));
    }
    return values;
  }

  asi::SlaveList read_list(unsigned reference) {
    asi::SlaveList list;
    std::size_t word = 0;
    for (const std::uint16_t value : read(reference, 4)) {
      modbus::set_list_word(list, word++, value);
    }
    return list;
  }

 private:
  [[noreturn]] void fail(const std::string& what) const {
    throw Failure(EX_UNAVAILABLE, what + " " + host_ + ": " + modbus_strerror(errno));
  }

  static void release(modbus_t* link) {
    modbus_close(link);
    modbus_free(link);
  }

  std::string host_;
  std::unique_ptr<modbus_t, void (*)(modbus_t*)> link_{nullptr, release};
};

/// A master runs, or is offline, or has no active slave that could report a fault. And it does not
/// run while it is offline.
bool may_be_execution_flags(unsigned flags) {
  constexpr unsigned phases = asi::ec::normal_operation | asi::ec::offline_ready;
  return (flags & (phases | asi::ec::periphery_ok)) != 0 && (flags & phases) != phases;
}

/// `shift` is what the circuit's references are above those of circuit 1.
asi::Projection read_projection(RemoteGateway& remote, unsigned shift) {
  const Registers flags = remote.read(4225 + shift, 2);
  asi::Nibbles parameters{};
  modbus::unpack_nibbles(
      0, remote.read(4385 + shift, 16),
      [&](asi::SlaveAddress address, std::uint8_t value) { parameters[address] = value; });
  const Registers profiles = remote.read(4401 + shift, 64);
  asi::Projection projection;
  projection.mode = (flags[0] & asi::ec::configuration_active) != 0
                        ? asi::Mode::configuration
                        : asi::Mode::protected_operation;
  projection.auto_address = (flags[1] & asi::hi::auto_address_enable) != 0;
  projection.projected = remote.read_list(4465 + shift) & asi::SlaveList::operating();
  projection.offline_on_error = remote.read_list(4677 + shift) & asi::SlaveList::possible();
  for (const asi::SlaveAddress address : asi::SlaveList::possible()) {
    projection.parameters[address] = parameters[address];
    projection.profiles[address] = asi::Profile::from_word(profiles[address.index()]);
  }
  return projection;
}

}  // namespace

Import import_over_modbus(const std::string& node, const std::string& port) {
  RemoteGateway remote(node, port);
  store::Backup backup;
  for (asi::Projection& projection : backup.settings.circuits) {
    const auto shift = static_cast<unsigned>(4096 * backup.circuits);
    const Registers flags = shift == 0 ? remote.read(4225, 1) : remote.try_read(4225 + shift, 1);
    if (flags.empty() || !may_be_execution_flags(flags[0])) {
      break;
    }
    projection = read_projection(remote, shift);
    ++backup.circuits;
  }
  if (backup.circuits == 0) {
    throw std::runtime_error(node + ":" + port +
                             " is not an AS-i gateway: register 4225 holds no execution flags");
  }
  const unsigned watchdog = remote.read(2087, 1)[0];
  if (!may_be_execution_flags(remote.read(4225, 1)[0])) {
    throw std::runtime_error(node + ":" + port + " has stopped giving its data; try again");
  }
  backup.settings.values[std::string(modbus::watchdog_setting)] = watchdog;
  return {backup, "Modbus watchdog: " +
                      (watchdog == 0 ? "off" : std::to_string(10 * watchdog) + " ms") + "\n"};
}

}  // namespace asigw::ctl
