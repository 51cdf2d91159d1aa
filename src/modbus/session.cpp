#include "modbus/session.hpp"

#include <algorithm>
#include <utility>

#include "base/bits.hpp"

namespace asigw::modbus {
namespace {

constexpr std::uint8_t exception_bit = 0x80;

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
  service_.hosts.disconnect(host_);
}

void Session::process() {
  std::size_t used = 0;
  std::optional<asi::Time> now;
  while (!waiting() && output.space().size() >= max_frame) {
    const auto rest = input.data().subspan(used);
    const std::size_t size = frame_size(rest);
    if (size == 0) {
      break;
    }
    if (!now) {
      now = last_request_ = service_.gateway.refresh();
      service_.hosts.expire(*now);
    }
    if (!serve(rest.first(size), *now)) {
      break;
    }
    used += size;
  }
  input.consume(used);
}

/// The length of the frame at the start of `bytes`, or 0 if it is incomplete or no frame.
std::size_t Session::frame_size(std::span<const std::uint8_t> bytes) {
  if (broken_ || bytes.size() < header_size - 1) {
    return 0;
  }
  const unsigned protocol = base::word_of(bytes[2], bytes[3]);
  const std::size_t size = header_size - 1 + base::word_of(bytes[4], bytes[5]);
  if (protocol != 0 || size <= header_size || size > max_frame) {
    broken_ = true;
    service_.gateway.report(store::Severity::warning, "malformed_request",
                            "closed a connection of " + host_.id.to_string() +
                                ": what it sent has no Modbus TCP header");
    return 0;
  }
  return size <= bytes.size() ? size : 0;
}

Exception Session::begin(const FunctionCode* function, const Access& access, Pdu pdu) {
  if (function == nullptr) {
    return Exception::illegal_function;
  }
  if (function->writes && !may_write_) {
    return access.refuse(Exception::illegal_function, "it is not in modbus.allow_write");
  }
  pending_->exception = Exception::none;
  const Exception refusal = function->begin(access, pdu);
  if (function->writes && refusal == Exception::none) {
    host_.writer = this;
    service_.hosts.wrote(host_, access.now);
  }
  return refusal;
}

bool Session::serve(std::span<const std::uint8_t> frame, asi::Time now) {
  const Pdu pdu = frame.subspan(header_size);
  const FunctionCode* const function = find_function(pdu[0]);
  const Access access{service_, host_, now, pending_};
  const bool resumed = std::exchange(begun_, false);
  Exception exception = resumed ? Exception::none : begin(function, access, pdu);
  if (exception == Exception::none) {
    if (pending_->open > 0) {
      begun_ = true;
      return false;
    }
    exception = pending_->exception;
  }
  if (resumed && exception == Exception::none) {
    // The host could not write while it waited for this answer.
    service_.hosts.wrote(host_, now);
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
  if (!service_.gateway.is_owner(host_.id)) {
    return Standing::reader;
  }
  return host_.writer == this ? Standing::writes_outputs : Standing::of_an_owner;
}

}  // namespace asigw::modbus
