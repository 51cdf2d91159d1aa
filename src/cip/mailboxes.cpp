#include "cip/mailboxes.hpp"

#include <algorithm>
#include <utility>

namespace asigw::cip {

void Mailboxes::write(Way way, mailbox::ConstByteSpan request, gateway::Arrival arrival,
                      gateway::Leases* waiting) {
  const bool cyclic = way == Way::connection;
  mailbox::Mailbox& own = cyclic ? cyclic_ : messages_;
  mailbox::Mailbox& other = cyclic ? messages_ : cyclic_;
  for_good_ = for_good_ || (linked_ && !cyclic);
  // A request that is still in place never runs again. A new one runs if either toggle says so.
  if (std::exchange(last_, way) != way && !for_good_ &&
      !std::ranges::equal(request, own.request()) &&
      (std::ranges::equal(request, other.request()) ||
       ((request[1] ^ own.request()[1]) & mailbox::toggle_bit) == 0)) {
    own.take_over(other);
  }
  std::ranges::copy(request, own.request().begin());
  own.written(arrival, waiting);
}

}  // namespace asigw::cip
