#pragma once

#include "mailbox/mailbox.hpp"

namespace asigw::cip {

/// How a host's data travels.
enum class Way : bool { messages, connection };

/// A host's mailbox of one size. Messages and an I/O connection each keep their own request and
/// toggle, so that neither drops or repeats a command of the other. A host that uses them by turns
/// finds them to be one.
class Mailboxes {
 public:
  Mailboxes(gateway::Gateway& gateway, const gateway::HostId& host,
            const mailbox::CommandInterface::Claim& claim, std::size_t size,
            mailbox::Trigger trigger)
      : messages_(gateway, host, claim, size, trigger),
        cyclic_(gateway, host, claim, size, trigger) {}

  mailbox::Mailbox& of(Way way) {
    const Way shown = linked_ ? way : for_good_ ? Way::messages : last_;
    return shown == Way::connection ? cyclic_ : messages_;
  }
  void write(Way way, mailbox::ConstByteSpan request, gateway::Arrival arrival,
             gateway::Leases* waiting);
  void hang_up() { messages_.hang_up(); }
  /// An I/O connection begins or ceases to write it.
  void set_linked(bool linked) { linked_ = linked; }

 private:
  mailbox::Mailbox messages_;
  mailbox::Mailbox cyclic_;
  Way last_ = Way::messages;
  bool linked_ = false;
  bool for_good_ = false;  ///< the host has used both at once, so it keeps a toggle for each
};

}  // namespace asigw::cip
