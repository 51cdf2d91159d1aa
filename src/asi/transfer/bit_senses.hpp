#pragma once

#include <cstdint>

#include "asi/transfer/kind.hpp"

namespace asigw::asi {

/// Where a provisional coding had two ways to choose from, `true` takes the other one.
struct BitSenses {
  bool s7a7_selector_inverted = false;      ///< I2 = 0 on the wire carries outputs 1 and 0
  bool s7aa_outputs_for_next_pair = false;  ///< and not for the pair that the slave last gave
  bool ctt1_calls_inverted = false;         ///< the master's triples go out like outputs
  bool ctt1_toggle_inverted = false;        ///< the slave answers with the opposite K
  bool ctt1_triples_reversed = false;       ///< a triple's first bit is on D0
  bool ctt2_slave_clock_on_d2 = false;      ///< and its data on D3
  bool ctt2_low_bit_first = false;

  bool operator==(const BitSenses&) const = default;
};

/// Turns the four bits of a data call or its reply from a coding's usual sense into the chosen one,
/// and also back again.
class WireSense {
 public:
  WireSense(const BitSenses& senses, const Profile& profile) {
    if (senses == BitSenses{}) {
      return;
    }
    const TransferKind kind = transfer_kind(profile);
    // With ID2 = 0 the data calls of an S-7.4 slave are plain I/O between its strings.
    if (kind == TransferKind::words || (kind == TransferKind::strings && profile.id2 != 0)) {
      call_.inverted = senses.ctt1_calls_inverted ? 0b0111 : 0;
      reply_.inverted = senses.ctt1_toggle_inverted ? 0b1000 : 0;
      call_.traded = reply_.traded = senses.ctt1_triples_reversed ? 0b0101 : 0;
    } else if (kind == TransferKind::serial) {
      reply_.traded = senses.ctt2_slave_clock_on_d2 ? 0b1100 : 0;
    }
  }

  std::uint8_t call(unsigned bits) const { return call_.apply(bits); }
  std::uint8_t reply(unsigned bits) const { return reply_.apply(bits); }
  Request call(Request request) const {
    request.info = request.is_data() ? call(request.info) : request.info;
    return request;
  }

 private:
  struct Change {
    std::uint8_t inverted = 0;
    std::uint8_t traded = 0;  ///< two bits that change places

    std::uint8_t apply(unsigned bits) const {
      const bool differ = (bits & traded) != 0 && (bits & traded) != traded;
      return static_cast<std::uint8_t>(bits ^ inverted ^ (differ ? traded : 0));
    }
  };

  Change call_;
  Change reply_;
};

}  // namespace asigw::asi
