#include "http/options.hpp"

#include <strings.h>

#include <algorithm>

namespace asigw::http {

Options Options::read(const base::JsonField& section) {
  section.allow_keys({"listen", "hosts", "certificate", "private_key", "demo_password"});
  Options options;
  if (const auto listen = section.find("listen")) {
    options.listen = base::Endpoint::read(*listen, options.listen.port);
  }
  if (const auto hosts = section.find("hosts")) {
    for (const base::JsonField& host : hosts->items(0, 16)) {
      options.hosts.push_back(host.ascii(253));
    }
  }
  if (section.find("certificate") || section.find("private_key")) {
    options.certificate = section.at("certificate").path();
    options.private_key = section.at("private_key").path();
  }
  section.read("demo_password", options.demo_password);
  return options;
}

std::string Options::objection(std::string_view host, std::string_view origin) const {
  const std::string name(host.starts_with('[') ? host.substr(1, host.find(']') - 1)
                                               : host.substr(0, host.find(':')));
  const auto is = [&](const std::string& known) {
    return strcasecmp(known.c_str(), name.c_str()) == 0;
  };
  if (!base::parse_ip(name) && !is("localhost") && std::ranges::none_of(hosts, is)) {
    return "the gateway does not know itself as " + base::quote(name) +
           ": use its IP address, or add the name to http.hosts";
  }
  const std::size_t scheme_end = origin.find("://");
  if (!origin.empty() &&
      (scheme_end == std::string_view::npos || origin.substr(scheme_end + 3) != host)) {
    return "requests from the pages of " + base::quote(origin) + " are refused";
  }
  return {};
}

}  // namespace asigw::http
