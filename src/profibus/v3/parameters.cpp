#include "profibus/v3/parameters.hpp"

#include "profibus/v3/modules.hpp"

namespace asigw::profibus::v3 {
namespace {

/// Publishing, alarms, structured parameters and isochronous mode are not offered.
constexpr std::array<std::uint8_t, status_bytes> allowed_status = {0xC7, 0x01, 0x07};

CircuitParameters parse_circuit(ConstByteSpan bytes) {
  CircuitParameters circuit{bytes[0], bytes[1], bytes[2]};
  if (bytes.size() == circuit_bytes && (bytes[option_bytes] & download_bit) != 0) {
    asi::Nibbles slaves;
    mailbox::unpack_nibbles(bytes.subspan(option_bytes),
                            [&](asi::SlaveAddress address, std::uint8_t value) {
                              slaves[address] = address.is_zero() ? 0xF : value;
                            });
    circuit.slaves = slaves;
  }
  return circuit;
}

}  // namespace

Parameters Parameters::parse(ConstByteSpan user) {
  Parameters parameters;
  if (user.empty()) {
    return parameters;
  }
  const std::size_t rest = user.size() - std::min(user.size(), status_bytes);
  const std::size_t each = rest >= circuit_bytes ? circuit_bytes : option_bytes;
  if (user.size() < status_bytes || rest / each > layout_circuits ||
      rest % each > (each == circuit_bytes ? max_modules : 0)) {
    throw Rejected(
        "there are " + std::to_string(user.size()) +
        " user bytes; expected 0, 3, 6 or 9, or 38 or 73 and one for each dynamic module");
  }
  for (std::size_t n = 0; n < status_bytes; ++n) {
    if ((user[n] & ~allowed_status.at(n)) != 0) {
      throw Rejected("user byte " + std::to_string(n + 1) + " (DP-V1 status) is " +
                     base::hex_digits(user[n]) + "; expected no bits outside " +
                     base::hex_digits(allowed_status.at(n)));
    }
  }
  parameters.dpv1_status = user[0];
  for (std::size_t n = 0; n < rest / each; ++n) {
    parameters.circuits.at(n) = parse_circuit(user.subspan(status_bytes + n * each, each));
  }
  if (rest / each == 1) {
    const CircuitParameters& first = parameters.circuits[0];
    parameters.circuits[1] = {first.parts, first.triggers, first.detector};
  }
  // No module starts at slave 0, so zeros at the end are padding.
  ConstByteSpan modules = user.last(rest % each);
  while (!modules.empty() && modules.back() == 0) {
    modules = modules.first(modules.size() - 1);
  }
  parameters.first_slaves.assign(modules.begin(), modules.end());
  return parameters;
}

}  // namespace asigw::profibus::v3
