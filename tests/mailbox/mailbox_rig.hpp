#pragma once

#include <gtest/gtest.h>

#include "mailbox/commands.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {

/// A host that runs commands, hex in and hex out.
class MailboxRig : public GatewayRig {
 public:
  explicit MailboxRig(const Plant& plant, bool provisional_codings = true)
      : GatewayRig(plant, {.master = {.transfers = {provisional_codings, list("20 21")}}}) {
    run(1s);
  }

  /// The request and the room for the response are as long as given, and no longer.
  std::string ask(const std::string& request, std::size_t room = 36) {
    std::optional<std::string> response;
    commands.execute(bytes(request), just_now(), room,
                     [&](mailbox::ConstByteSpan data) { response = hex(data); });
    run_until([&] { return response.has_value(); });
    return response.value();
  }

  const gateway::HostId host{"Test", "a"};
  gateway::Leases held{host, asi::never, "fell silent"};
  mailbox::CommandInterface commands{gateway, host,
                                     [this](const gateway::Circuit&) { return &held; }};
};

/// " 00", so many times.
inline std::string zeros(std::size_t count) { return " " + hex(Bytes(count)); }

}  // namespace asigw::test
