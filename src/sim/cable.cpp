#include "sim/cable.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "asi/transfer/kind.hpp"

namespace asigw::sim {

Echo Cable::transmit(std::uint16_t frame, asi::Time now) {
  Echo echo;
  const auto request =
      asi::decode_request(static_cast<std::uint16_t>(frame ^ disturbance(asi::request_frame_bits)));
  if (!request || faults_.power_failure) {
    return echo;
  }
  const std::span<Slave* const> addressed = listeners(*request);
  // Calls mostly go up through the addresses.
  for (const Slave* const next : numbered((request->number + 3) % 32)) {
    __builtin_prefetch(next);
  }
  for (const Slave* const next : numbered((request->number + 1) % 32)) {
    next->prefetch();
  }
  for (Slave* const slave : addressed) {
    if (slave->group_function() != nullptr) {
      // Its watchdog may replace its function.
      slave->advance(now);
      join_group(*slave);
    }
    const auto answer = slave->hear(*request, now);
    index_stale_ = index_stale_ || slave->number() != request->number;
    if (answer) {
      if (echo.speakers++ == 0) {
        echo.frame = *answer;
      }
      echo.garbled = echo.garbled || *answer != echo.frame;
    }
  }
  echo.collision = wiring_.collision_detector && echo.speakers > 1;
  // Never a second wrong bit: on a real cable that would break the Manchester code, but here it
  // would mend the parity.
  if (faults_.noise && asi::decode_response(echo.frame)) {
    echo.frame ^= static_cast<std::uint8_t>(disturbance(asi::response_frame_bits));
  }
  return echo;
}

std::span<Slave* const> Cable::listeners(asi::Request request) {
  if (std::exchange(index_stale_, false)) {
    starts_ = {};
    for (const Slave& slave : slaves_) {
      ++starts_[slave.number() + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    index_.resize(slaves_.size());
    auto places = starts_;
    for (Slave& slave : slaves_) {
      index_[places[slave.number()]++] = &slave;
    }
  }
  if (request == asi::call::broadcast_reset) {
    index_stale_ = true;
    return index_;
  }
  return numbered(request.number);
}

void Cable::join_group(Slave& slave) {
  GroupFunction* const part = slave.group_function();
  part->join(nullptr, 0);
  for (unsigned place = 0; place < std::min<unsigned>(4, slave.number()); ++place) {
    for (Slave* const lowest : numbered(slave.number() - place)) {
      const unsigned size = asi::group_size(lowest->profile());
      if (place < size &&
          (lowest == &slave || asi::is_group_part(slave.profile(), size - 1 - place))) {
        part->join(lowest->group_function(), place);
      }
    }
  }
}

unsigned Cable::disturbance(int frame_bits) {
  if (!faults_.noise || noise_() % noise_ratio != 0) {
    return 0;
  }
  return 1U << (noise_() % frame_bits);
}

Slave& Cable::plug(const SlaveSpec& spec) {
  index_stale_ = true;
  return slaves_.emplace_front(spec, &output_changes_);
}

bool Cable::unplug(asi::SlaveAddress address, asi::Time now) {
  Slave* const found = find(address, now);
  if (found != nullptr) {
    found->reset(now);
  }
  return slaves_.remove_if([&](const Slave& slave) { return &slave == found; }) != 0;
}

Slave* Cable::find(asi::SlaveAddress address, asi::Time now) {
  for (Slave& slave : slaves(now)) {
    if (slave.address() == address) {
      return &slave;
    }
  }
  return nullptr;
}

std::list<Slave>& Cable::slaves(asi::Time now) {
  index_stale_ = true;
  for (Slave& slave : slaves_) {
    slave.advance(now);
  }
  return slaves_;
}

void Cable::set_faults(const asi::LineFaults& faults, asi::Time now) {
  if (faults.power_failure != faults_.power_failure) {
    for (Slave& slave : slaves(now)) {
      slave.power_up(now);
    }
  }
  faults_ = faults;
}

}  // namespace asigw::sim
