#include "modbus/session.hpp"

#include <algorithm>
#include <utility>

#include "base/bits.hpp"

namespace asigw::modbus {
namespace {

constexpr std::uint8_t exception_bit = 0x80;

/// Does only what a write switches off.
void stop_as_in(const FunctionCode& function, Access access, Pdu pdu) {
  access.turn = gateway::Lease::Turn::later;
  function.begin(access, pdu);
}

}  // namespace

Session::Session(Service& service, const std::string& peer, std::function<void()> wake)
    : StreamSession(8 * max_frame),
      service_(service),
      host_(service.hosts.connect(peer)),
      may_write_(service.options.allow_write.allows(peer)),
      last_request_(service.gateway.now()) {
  pending_->on_finished = [this, wake = std::move(wake)] {
    if (begun_) {
      wake();
    }
  };
}

Session::~Session() {
  pending_->on_finished = nullptr;
  if (host_.writer == this) {
    host_.writer = nullptr;
  }
  debt_.reset();
  service_.hosts.disconnect(host_);
}

void Session::hang_up() {
  connected_ = false;
  debt_.reset();
}

void Session::process() {
  std::size_t used = 0;
  std::optional<asi::Time> now;
  while (!broken_ && !waiting() && output.space().size() >= max_frame) {
    const std::optional<std::size_t> size = frame_size(input.data().subspan(used));
    if (!size) {
      broken_ = true;
      service_.gateway.report(store::Severity::warning, "malformed_request",
                              "closed a connection of " + host_.id.to_string() +
                                  ": what it sent has no Modbus TCP header");
    }
    if (!size || *size == 0) {
      break;
    }
    if (!now) {
      now = last_request_ = service_.gateway.refresh();
    }
    // This request may undo what a later one has switched off.
    foreseen_ = 0;
    if (!serve(used, *size, *now)) {
      break;
    }
    used += *size;
  }
  input.consume(used);
  look_ahead();
}

void Session::look_ahead() {
  while (may_write_) {
    const auto rest = input.data().subspan(foreseen_);
    const std::size_t size = frame_size(rest).value_or(0);
    if (size == 0) {
      return;
    }
    const bool under_way = begun_ && foreseen_ == 0;
    foreseen_ += size;
    const Pdu pdu = rest.subspan(header_size, size - header_size);
    if (const auto* function = find_function(pdu[0]);
        function != nullptr && function->writes && !under_way) {
      stop_as_in(*function, access_to(foreseen_, function, service_.gateway.now()), pdu);
    }
  }
}

std::optional<std::size_t> Session::frame_size(std::span<const std::uint8_t> bytes) {
  if (bytes.size() < header_size - 1) {
    return 0;
  }
  const unsigned protocol = base::word_of(bytes[2], bytes[3]);
  const std::size_t size = header_size - 1 + base::word_of(bytes[4], bytes[5]);
  if (protocol != 0 || size <= header_size || size > max_frame) {
    return std::nullopt;
  }
  return size <= bytes.size() ? size : 0;
}

Access Session::access_to(std::size_t end, const FunctionCode* function, asi::Time now) const {
  return {.service = service_,
          .host = host_,
          .now = now,
          .arrival = input.arrival_of(end),
          .pending = pending_,
          .writing = function != nullptr && function->writes,
          .connected = connected_};
}

Exception Session::begin(const FunctionCode* function, const Access& access, Pdu pdu) {
  if (function == nullptr) {
    return Exception::illegal_function;
  }
  pending_->exception = Exception::none;
  if (!function->writes) {
    return function->begin(access, pdu);
  }
  if (!may_write_) {
    return access.refuse(Exception::illegal_function, "it is not in modbus.allow_write");
  }
  const Exception refusal = function->begin(access, pdu);
  if (refusal == Exception::busy) {
    stop_as_in(*function, access, pdu);
  } else if (refusal == Exception::none) {
    host_.writer = this;
    host_.leases->heard(access.arrival);
    if (connected_) {
      debt_.emplace(*host_.leases, access.arrival);
    }
  }
  return refusal;
}

bool Session::serve(std::size_t first, std::size_t size, asi::Time now) {
  const auto frame = input.data().subspan(first, size);
  const Pdu pdu = frame.subspan(header_size);
  const FunctionCode* const function = find_function(pdu[0]);
  const Access access = access_to(first + size, function, now);
  const bool resumed = std::exchange(begun_, false);
  Exception exception = resumed ? Exception::none : begin(function, access, pdu);
  if (exception == Exception::none) {
    if (pending_->open > 0) {
      begun_ = true;
      return false;
    }
    exception = pending_->exception;
  }
  if (debt_) {
    debt_->pay();
    debt_.reset();
  }

  const auto out = output.space();
  Answer answer(out.subspan(header_size));
  if (exception == Exception::none) {
    answer.byte(pdu[0]);
    function->finish(access, pdu, answer);
  } else {
    answer.byte(pdu[0] | exception_bit);
    answer.byte(static_cast<std::uint8_t>(exception));
  }
  std::ranges::copy(frame.first(header_size), out.begin());
  out[5] = static_cast<std::uint8_t>(answer.size() + 1);
  output.commit(header_size + answer.size());
  return true;
}

Session::Standing Session::standing() const {
  if (!service_.gateway.is_owner(host_.leases->host())) {
    return Standing::reader;
  }
  return host_.writer == this ? Standing::writes_outputs : Standing::of_an_owner;
}

}  // namespace asigw::modbus
