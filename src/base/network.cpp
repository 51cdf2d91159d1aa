#include "base/network.hpp"

#include <arpa/inet.h>
#include <strings.h>

#include <algorithm>
#include <charconv>

namespace asigw::base {
namespace {

std::optional<unsigned> decimal(std::string_view text, unsigned max) {
  unsigned number = 0;
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, number);
  return error == std::errc{} && end == last && number <= max ? std::optional(number)
                                                              : std::nullopt;
}

bool is_ipv6(const std::string& text) { return text.find(':') != std::string::npos; }

}  // namespace

std::optional<IpAddress> parse_ip(const std::string& text) {
  IpAddress address{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  const int parsed = is_ipv6(text) ? inet_pton(AF_INET6, text.c_str(), address.data())
                                   : inet_pton(AF_INET, text.c_str(), &address[12]);
  return parsed == 1 ? std::optional(address) : std::nullopt;
}

Endpoint Endpoint::read(const JsonField& input, std::uint16_t default_port) {
  std::string host = input.ascii(64);
  std::optional<unsigned> port = default_port;
  if (const auto colon = host.rfind(':'); colon != std::string::npos && !host.ends_with(']')) {
    port = decimal(std::string_view(host).substr(colon + 1), 0xFFFF);
    host.erase(colon);
  }
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) {
    host = host.substr(1, host.size() - 2);
  } else if (strcasecmp(host.c_str(), "localhost") == 0) {
    host = "127.0.0.1";
  }
  if (!port || !parse_ip(host) || bracketed != is_ipv6(host)) {
    const std::string example = std::to_string(default_port);
    input.expected("an IP address and port such as \"0.0.0.0:" + example +
                   "\" or \"[::]:" + example + "\"");
  }
  return {host, static_cast<std::uint16_t>(*port)};
}

std::string Endpoint::to_string() const {
  return (is_ipv6(address) ? "[" + address + "]" : address) + ":" + std::to_string(port);
}

Subnet Subnet::read(const JsonField& input) {
  const std::string text = input.ascii(64);
  const auto slash = text.find('/');
  const unsigned width = is_ipv6(text) ? 128 : 32;
  const auto base = parse_ip(text.substr(0, slash));
  const auto prefix = slash == std::string::npos ? width : decimal(text.substr(slash + 1), width);
  if (!base || !prefix) {
    input.expected(R"(an IP address such as "192.168.0.10", or a range such as "192.168.0.0/24")");
  }
  Subnet subnet;
  subnet.base_ = *base;
  subnet.prefix_ = 128 - width + *prefix;
  return subnet;
}

bool Subnet::contains(const IpAddress& address) const {
  for (unsigned bit = 0; bit < prefix_; ++bit) {
    if (((base_[bit / 8] ^ address[bit / 8]) & 0x80U >> bit % 8) != 0) {
      return false;
    }
  }
  return true;
}

WriteAccess WriteAccess::read(const JsonField& section) {
  WriteAccess access;
  if (const auto list = section.find("allow_write")) {
    access.subnets_.emplace();
    for (const JsonField& item : list->items(0, 64)) {
      access.subnets_->push_back(Subnet::read(item));
    }
  }
  return access;
}

bool WriteAccess::allows(const std::string& peer) const {
  if (!subnets_) {
    return true;
  }
  const auto address = parse_ip(peer.substr(0, peer.find('%')));
  return address && std::ranges::any_of(
                        *subnets_, [&](const Subnet& subnet) { return subnet.contains(*address); });
}

}  // namespace asigw::base
