#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/network.hpp"

namespace asigw::http {

/// The "http" section.
struct Options {
  base::Endpoint listen{"127.0.0.1", 8080};
  /// Names by which browsers may know the gateway, besides its IP addresses and "localhost".
  std::vector<std::string> hosts;
  std::optional<std::filesystem::path> certificate;
  std::filesystem::path private_key;
  bool demo_password = false;

  static Options read(const base::JsonField& section);

  /// Why a request with these headers must not be served, or nothing. A name that we do not know
  /// may be another site's that now points here, and another origin is another site's page.
  std::string objection(std::string_view host, std::string_view origin) const;
};

}  // namespace asigw::http
