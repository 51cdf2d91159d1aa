#include "enip/interface.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <linux/ethtool.h>
#include <linux/if_link.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <fstream>
#include <memory>
#include <sstream>

#include "base/descriptor.hpp"

namespace asigw::enip {
namespace {

Ipv4 address_in(const sockaddr* address) {
  return address != nullptr && address->sa_family == AF_INET
             ? ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr)
             : 0;
}

/// The loopback interface has every address of its range, though it lists only one.
const ifaddrs* entry_with(const ifaddrs* list, Ipv4 address) {
  const ifaddrs* found = nullptr;
  for (const ifaddrs* entry = list; entry != nullptr; entry = entry->ifa_next) {
    const Ipv4 own = address_in(entry->ifa_addr);
    if (own != 0 && own == address) {
      return entry;
    }
    if (own != 0 && (entry->ifa_flags & IFF_LOOPBACK) != 0 &&
        ((own ^ address) & address_in(entry->ifa_netmask)) == 0) {
      found = entry;
    }
  }
  return found;
}

void read_hardware(const ifaddrs& entry, Interface& found) {
  const auto* const link = reinterpret_cast<const sockaddr_ll*>(entry.ifa_addr);
  found.index = link->sll_ifindex;
  std::copy_n(link->sll_addr, found.mac.size(), found.mac.begin());
  if (const auto* const s = static_cast<const rtnl_link_stats*>(entry.ifa_data)) {
    found.counters = {s->rx_bytes,
                      s->rx_packets - s->multicast,
                      s->multicast,
                      s->rx_dropped,
                      s->rx_errors,
                      s->rx_nohandler,
                      s->tx_bytes,
                      s->tx_packets,
                      0,
                      s->tx_dropped,
                      s->tx_errors};
    found.media_counters = {s->rx_frame_errors,     s->rx_crc_errors,
                            s->collisions,          0,
                            s->tx_heartbeat_errors, 0,
                            s->tx_window_errors,    s->tx_aborted_errors,
                            s->tx_fifo_errors,      s->tx_carrier_errors,
                            s->rx_length_errors,    s->rx_fifo_errors};
  }
}

void read_link_settings(Interface& found) {
  const base::Descriptor socket(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  ethtool_cmd settings{};
  settings.cmd = ETHTOOL_GSET;
  ifreq request{};
  found.name.copy(request.ifr_name, IFNAMSIZ - 1);
  request.ifr_data = reinterpret_cast<char*>(&settings);
  if (::ioctl(socket.get(), SIOCETHTOOL, &request) == 0) {
    const std::uint32_t speed = ethtool_cmd_speed(&settings);
    found.megabits = speed == static_cast<std::uint32_t>(SPEED_UNKNOWN) ? 0 : speed;
    found.full_duplex = settings.duplex == DUPLEX_FULL;
    found.negotiates = settings.autoneg == AUTONEG_ENABLE;
    found.twisted_pair = settings.port == PORT_TP || settings.port == PORT_MII;
    found.link_modes = settings.supported;
  }
}

/// Calls `take(first word, the rest)` for each line of a file.
template <typename Take>
void for_each_line(const char* file, Take take) {
  std::ifstream stream(file);
  for (std::string line, word; std::getline(stream, line);) {
    if (std::istringstream words(line); words >> word) {
      take(word, words);
    }
  }
}

void read_routing(Interface& found) {
  for_each_line("/proc/self/net/route", [&](const std::string& name, std::istream& rest) {
    std::uint32_t destination = 0;
    std::uint32_t router = 0;
    if (name == found.name && rest >> std::hex >> destination >> router && destination == 0) {
      found.router = found.router == 0 ? ntohl(router) : found.router;
    }
  });
  for_each_line("/etc/resolv.conf", [&](const std::string& key, std::istream& rest) {
    std::string value;
    rest >> value;
    Ipv4& server = found.name_servers.at(found.name_servers[0] == 0 ? 0 : 1);
    if (key == "nameserver" && server == 0) {
      server = parse_ipv4(value);
    } else if (key == "domain" || key == "search") {
      found.domain = value.substr(0, 48);
    }
  });
}

}  // namespace

std::string dotted(Ipv4 address) {
  return std::to_string(address >> 24) + "." + std::to_string(address >> 16 & 0xFF) + "." +
         std::to_string(address >> 8 & 0xFF) + "." + std::to_string(address & 0xFF);
}

Ipv4 parse_ipv4(const std::string& text) {
  in_addr address{};
  return ::inet_pton(AF_INET, text.c_str(), &address) == 1 ? ntohl(address.s_addr) : 0;
}

Interface probe_interface(Ipv4 address) {
  Interface found;
  std::array<char, 65> host{};
  ::gethostname(host.data(), host.size() - 1);
  found.host_name = host.data();

  ifaddrs* list = nullptr;
  if (::getifaddrs(&list) != 0) {
    return found;
  }
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(list, ::freeifaddrs);
  const ifaddrs* const entry = entry_with(list, address);
  if (entry == nullptr) {
    return found;
  }
  // A further address may have a label such as "eth0:1".
  found.name = entry->ifa_name;
  found.name = found.name.substr(0, found.name.find(':'));
  found.mask = address_in(entry->ifa_netmask);
  const bool broadcasts = (entry->ifa_flags & IFF_BROADCAST) != 0 && ~found.mask > 1;
  found.broadcast = broadcasts ? address | ~found.mask : 0;
  found.loopback = (entry->ifa_flags & IFF_LOOPBACK) != 0;
  found.enabled = (entry->ifa_flags & IFF_UP) != 0;
  found.link = (entry->ifa_flags & IFF_RUNNING) != 0;
  for (const ifaddrs* each = list; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr != nullptr && each->ifa_addr->sa_family == AF_PACKET &&
        found.name == each->ifa_name) {
      read_hardware(*each, found);
    }
  }
  read_link_settings(found);
  read_routing(found);
  return found;
}

}  // namespace asigw::enip
