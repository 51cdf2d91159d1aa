#pragma once

#include <utility>

#include "mailbox/mailbox.hpp"

namespace asigw::cip {

/// How a host's data travels.
enum class Way : bool { messages, connection };

/// A host's mailbox of one size. It is two while an I/O connection writes it, so that the cyclic
/// request does not replace one that has come by message.
class Mailboxes {
 public:
  Mailboxes(gateway::Gateway& gateway, const gateway::HostId& host,
            const mailbox::CommandInterface::Claim& claim, std::size_t size,
            mailbox::Trigger trigger)
      : messages_(gateway, host, claim, size, trigger),
        cyclic_(gateway, host, claim, size, trigger) {}

  mailbox::Mailbox& of(Way way) { return way == Way::connection && linked_ ? cyclic_ : messages_; }
  mailbox::Mailbox& to_write(Way way) {
    if (way == Way::messages) {
      messages_newer_ = true;
      for_good_ = for_good_ || linked_;
    }
    return of(way);
  }

  /// An I/O connection begins or ceases to write it.
  void set_linked(bool linked) {
    const bool newer = std::exchange(messages_newer_, false);
    linked_ = linked;
    if (!for_good_ && !linked) {
      messages_.take_over(cyclic_);
    } else if (!for_good_ && newer) {
      cyclic_.take_over(messages_);
    }
  }

 private:
  mailbox::Mailbox messages_;
  mailbox::Mailbox cyclic_;
  bool linked_ = false;
  bool messages_newer_ = false;
  /// The host has used both at once, so it keeps a toggle for each. To hand one over to the other
  /// would drop or repeat a command.
  bool for_good_ = false;
};

}  // namespace asigw::cip
