#include "cip/options.hpp"

#include <unistd.h>

#include <array>

#include "base/file_system.hpp"

namespace asigw::cip {
namespace {

void read_identity(const base::JsonField& input, Identity& identity) {
  input.allow_keys({"vendor", "device_type", "product_code", "major_revision", "minor_revision",
                    "serial", "name"});
  input.read("vendor", identity.vendor, 1);
  input.read("device_type", identity.device_type);
  input.read("product_code", identity.product_code, 1);
  input.read("major_revision", identity.major, 1, 127);
  input.read("minor_revision", identity.minor, 1);
  input.read("serial", identity.serial, 1);
  if (const auto name = input.find("name")) {
    identity.name = name->ascii(32);
  }
}

}  // namespace

void Options::read_common(const base::JsonField& section, std::vector<std::string_view> own_keys) {
  own_keys.insert(own_keys.end(),
                  {"identity", "analog_byte_order", "explicit_watchdog_ms", "mailbox_trigger"});
  section.allow_keys(own_keys);
  if (const auto input = section.find("identity")) {
    read_identity(*input, identity);
  }
  if (const auto order = section.find("analog_byte_order")) {
    analog_high_byte_first = order->choice<bool>({{"high_first", true}, {"low_first", false}});
  }
  mailbox_trigger = mailbox::read_trigger(section);
  if (const auto time = section.find("explicit_watchdog_ms")) {
    explicit_watchdog = std::chrono::milliseconds(time->integer(10, 3'600'000));
  }
}

void Identity::complete() {
  if (serial != 0) {
    return;
  }
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  std::string machine = host.data();
  try {
    const auto id = base::FileSystem().read("/etc/machine-id", 256);
    machine = id && !id->empty() ? *id : machine;
  } catch (const std::exception&) {
    // The host name will do.
  }
  // FNV-1a. The machine's ID itself must not go onto a network.
  std::uint32_t hash = 0x811C9DC5;
  for (const char letter : "asigw" + machine) {
    hash = (hash ^ static_cast<std::uint8_t>(letter)) * 0x01000193;
  }
  serial = hash == 0 ? 1 : hash;
}

}  // namespace asigw::cip
