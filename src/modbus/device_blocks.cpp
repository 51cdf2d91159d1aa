// The registers that the gateway has once: identity, watchdog, status, flag memory and mailbox.
#include <algorithm>

#include "base/bits.hpp"
#include "base/version.hpp"
#include "modbus/register_map.hpp"
#include "modbus/settings.hpp"

namespace asigw::modbus {
namespace {

constexpr std::uint16_t status_words = 13;
constexpr std::uint16_t module_name_words = 10;
constexpr std::uint16_t good_health = 0x8000;

/// Two bytes to a register, the earlier in the high half, and zeros after the end.
template <typename Bytes>
void read_bytes(const Access& access, Words out, const Bytes& bytes) {
  const auto byte = [&](std::size_t n) {
    return n < bytes.size() ? static_cast<std::uint8_t>(bytes[n]) : 0U;
  };
  fill(access, out, [&](std::size_t n) { return base::word_of(byte(2 * n), byte(2 * n + 1)); });
}

void write_bytes(const Access& access, ConstWords values, std::span<std::uint8_t> bytes) {
  for (std::size_t n = 0; n < values.size(); ++n) {
    bytes[2 * (access.offset + n)] = base::high_byte(values[n]);
    bytes[2 * (access.offset + n) + 1] = base::low_byte(values[n]);
  }
}

gateway::SharedState& shared(const Access& access) { return access.service.gateway.shared(); }

mailbox::Mailbox& mailbox(const Access& access) {
  return access.service.hosts.mailbox_of(access.host);
}

void read_response(const Access& access, Words out) {
  read_bytes(access, out, mailbox(access).response());
}

void write_request(const Access& access, ConstWords values) {
  write_bytes(access, values, mailbox(access).request());
  mailbox(access).written(access.arrival, access.connected ? access.host.leases.get() : nullptr);
}

void foresee_request(const Access& access, ConstWords values) {
  std::array<std::uint8_t, mailbox_size> request{};
  write_bytes(access, values, request);
  if (access.offset == 0) {
    mailbox(access).foresee(std::span(request).first(2 * values.size()), access.arrival);
  }
}

void write_control_flags(const Access& access, ConstWords values) {
  access.service.gateway.control().write_flags(access.sender(), values[0],
                                               access.defer("set the control flags"));
}

void stop_by_control_flags(const Access& access, ConstWords values) {
  access.service.gateway.control().stop_as_in(access.arrival, 0xFF, values[0]);
}

Exception check_flag_memory(const Access& access, ConstWords /*values*/) {
  return gateway::TimeLimit(gateway::Control::max_age).too_old(access.arrival, access.now)
             ? access.refuse(Exception::busy, "it had waited too long to go into the flag memory")
             : Exception::none;
}

void read_features(const Access& access, Words out) {
  read_bytes(access, out, "circuits " + std::to_string(access.service.gateway.circuits().size()));
}

Exception check_default_watchdog(const Access& access, ConstWords values) {
  return values[0] <= max_stored_watchdog_10ms
             ? Exception::none
             : access.refuse(Exception::illegal_value, "register 2087 takes 0 to 999");
}

void write_default_watchdog(const Access& access, ConstWords values) {
  access.service.hosts.store_timeout_10ms(values[0], access.defer("store the watchdog time"));
}

void read_status(const Access& access, Words out) {
  const auto words = static_cast<std::uint16_t>(RegisterMap(access).cyclic_size());
  const base::Version version = base::version();
  const std::array<std::uint16_t, status_words> status = {
      status_words,
      words,  // inputs
      words,  // outputs
      0,      // the module's ID code
      base::word_of(version.major, version.minor),
      module_name_words,
      0,
      0,
      access.service.hosts.time_left_10ms(access.host, access.now),
      good_health};
  fill(access, out, [&](std::size_t n) { return status[n]; });
}

constexpr std::array device_table = {
    Block{2049, 16,
          [](const Access& a, Words out) { read_bytes(a, out, a.service.options.device_name); }},
    Block{2065, 8, [](const Access& a, Words out) { read_bytes(a, out, base::version().text); }},
    Block{2073, 8, read_features},
    Block{2081, 4,
          [](const Access& a, Words out) { read_bytes(a, out, base::version().date_code); }},
    Block{2085, 1, [](const Access& a, Words out) { out[0] = shared(a).buttons_locked ? 1 : 0; },
          [](const Access& a, ConstWords in) { shared(a).buttons_locked = in[0] != 0; }},
    Block{2086, 1, [](const Access& a, Words out) { out[0] = a.service.last_result; }},
    Block{2087, 1,
          [](const Access& a, Words out) { out[0] = a.service.hosts.stored_timeout_10ms(); },
          write_default_watchdog, check_default_watchdog},
    Block{2304, 1, [](const Access& a, Words out) { out[0] = a.service.gateway.control().flags(); },
          write_control_flags, nullptr, nullptr, stop_by_control_flags},
    Block{2305, 64, [](const Access& a, Words out) { read_bytes(a, out, shared(a).flag_memory); },
          [](const Access& a, ConstWords in) { write_bytes(a, in, shared(a).flag_memory); },
          check_flag_memory},
    Block{2369, 3,
          [](const Access& a, Words out) {
            const auto words = a.service.gateway.control().status_words();
            fill(a, out, [&](std::size_t n) { return words[n]; });
          }},
    Block{3073, mailbox_size / 2, read_response, write_request, nullptr,
          [](const Access& a, Words out) { read_bytes(a, out, mailbox(a).request()); },
          foresee_request},
    Block{61441, 1, [](const Access& a, Words out) { out[0] = a.service.hosts.timeout_10ms(); },
          [](const Access& a, ConstWords in) { a.service.hosts.set_timeout_10ms(in[0]); }},
    Block{62465, 12,
          [](const Access& a, Words out) {
            fill(a, out, [&](std::size_t n) { return a.service.allowed_masters[n]; });
          },
          [](const Access& a, ConstWords in) {
            std::ranges::copy(in, &a.service.allowed_masters[a.offset]);
          }},
    // The original's choice between BOOTP and a stored address. Here the system sets the address.
    Block{62481, 1, nullptr, [](const Access&, ConstWords) {}},
    Block{63489, status_words, read_status},
    Block{64513, module_name_words,
          [](const Access& a, Words out) { read_bytes(a, out, a.service.options.module_name); }},
};

}  // namespace

std::span<const Block> device_blocks() { return device_table; }

}  // namespace asigw::modbus
