#include "profibus/station_address.hpp"

#include <numeric>

namespace asigw::profibus {
namespace {

constexpr std::string_view lock_setting = "profibus.address_locked";
/// What the configuration said when the address was stored.
constexpr std::string_view overridden_setting = "profibus.address_overridden";
constexpr std::uint32_t no_address = 255;

}  // namespace

StationAddress::StationAddress(gateway::Gateway& gateway, std::uint8_t configured)
    : gateway_(gateway), configured_(configured), value_(configured) {
  const store::Settings& settings = gateway.store().settings();
  last_stored_ = settings.value(address_setting, no_address);
  if (settings.value(overridden_setting, configured) != configured) {
    store();
  } else if (last_stored_ <= unassigned_address) {
    value_ = static_cast<std::uint8_t>(last_stored_);
    locked_ = settings.value(lock_setting, 0) != 0;
  }
}

void StationAddress::assign(std::uint8_t address, bool lock) {
  value_ = address;
  locked_ = lock;
  gateway_.report(store::Severity::info, "profibus_address",
                  "the PROFIBUS address is now " + std::to_string(address) +
                      (lock ? ", and masters cannot change it again" : ""));
  store();
}

bool StationAddress::follow_store() {
  if (!gateway_.store().idle()) {
    return false;
  }
  const std::uint32_t stored = gateway_.store().settings().value(address_setting, no_address);
  if (std::exchange(last_stored_, stored) == stored || stored == value_) {
    return false;
  }
  if (stored > unassigned_address) {
    // A factory reset, or a backup without an address.
    locked_ = false;
    return std::exchange(value_, configured_) != configured_;
  }
  assign(static_cast<std::uint8_t>(stored), false);
  return true;
}

gateway::Adjustable StationAddress::adjustable() {
  std::vector<std::uint32_t> choices(unassigned_address + 1);
  std::iota(choices.begin(), choices.end(), 0);
  return {"DP ADDRESS", [this] { return value_; },
          [this](std::uint32_t address, asi::Completion done) {
            gateway_.store().set_value(std::string(address_setting), address, no_address,
                                       std::move(done));
          },
          choices, true};
}

void StationAddress::store() {
  // The store logs a failure. The address then lasts until the daemon stops.
  const auto set = [this](std::string_view name, std::uint32_t value, std::uint32_t fallback) {
    gateway_.store().set_value(std::string(name), value, fallback, [](const asi::Outcome&) {});
  };
  set(address_setting, value_, no_address);
  set(lock_setting, locked_ ? 1 : 0, 0);
  set(overridden_setting, configured_, no_address);
}

}  // namespace asigw::profibus
