#include "enip/options.hpp"

#include <nlohmann/json.hpp>

#include "enip/forward_open.hpp"

namespace asigw::enip {
namespace {

constexpr std::size_t max_aliases = 64;

std::map<std::uint32_t, std::uint32_t> read_aliases(const base::JsonField& input) {
  const auto members = input.members();
  if (members.size() > max_aliases) {
    input.fail("there may be up to 64 aliases");
  }
  const std::vector<cip::Assembly> ours = cip::make_assemblies(store::max_circuits, 0);
  std::map<std::uint32_t, std::uint32_t> aliases;
  for (const auto& [key, value] : members) {
    const nlohmann::json number = key;
    std::uint32_t alias = 0;
    try {
      alias = static_cast<std::uint32_t>(base::JsonField(number).integer(1, 0xFFFF));
    } catch (const base::InputError&) {
      value.fail("the key is the instance in the PLC's project, from 1 to 65535");
    }
    if (alias >= 100 && alias <= 171) {
      value.fail("100 to 171 are as on the original; the key is the instance that we lack");
    }
    const auto target = static_cast<std::uint32_t>(value.integer(1, 0xFFFF));
    if (target != input_only_point && target != listen_only_point &&
        std::ranges::count(ours, target, &cip::Assembly::instance) == 0) {
      value.expected("one of our instances: 100 to 171, or 198 to 255");
    }
    if (!aliases.emplace(alias, target).second) {
      value.fail("that instance has an alias already");
    }
  }
  return aliases;
}

}  // namespace

Options Options::read(const base::JsonField& section) {
  Options options;
  options.cip.read_common(
      section, {"listen", "io_port", "max_clients", "allow_write", "long_mailbox", "aliases"});
  if (const auto listen = section.find("listen")) {
    options.listen = base::Endpoint::read(*listen, options.listen.port);
    if (options.listen.address.find(':') != std::string::npos) {
      listen->expected("an IPv4 address, since EtherNet/IP has no IPv6");
    }
  }
  section.read("io_port", options.io_port, 1);
  section.read("max_clients", options.max_clients, 1, 512);
  options.allow_write = base::WriteAccess::read(section);
  if (const auto size = section.find("long_mailbox")) {
    section.read("long_mailbox", options.cip.long_mailbox, 0, 0xFFFF);
    if (options.cip.long_mailbox != 36 && options.cip.long_mailbox != 38) {
      size->expected("36 or 38");
    }
  }
  if (const auto aliases = section.find("aliases")) {
    options.cip.aliases = read_aliases(*aliases);
  }
  return options;
}

}  // namespace asigw::enip
