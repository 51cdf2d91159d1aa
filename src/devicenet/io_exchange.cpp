#include "devicenet/io_exchange.hpp"

namespace asigw::devicenet {
namespace {

using std::chrono::milliseconds;

/// A frame of 8 bytes, with as many stuff bits as it can have.
constexpr unsigned longest_frame_bits = 135;
constexpr asi::Time compare_interval = milliseconds(1);

}  // namespace

void IoExchange::start(unsigned mac_id, unsigned bit_rate) {
  mac_id_ = mac_id;
  frame_time_ = asi::Time(longest_frame_bits * 1'000'000 / bit_rate);
  assembler_.abandon();
}

void IoExchange::produce_now() {
  due_ = device_.gateway.now();
  next_look_ = retry_at_ = asi::never;
}

bool IoExchange::may_complain(asi::Time now) {
  const bool may = now >= quiet_until_;
  quiet_until_ = may ? now + std::chrono::seconds(10) : quiet_until_;
  return may;
}

void IoExchange::take_poll(ConstByteSpan frame, gateway::Arrival arrival) {
  const asi::Time now = arrival.earliest;
  if (!connections_.poll.established()) {
    assembler_.abandon();
    return;
  }
  const IoAssembler::Result result = assembler_.take(frame, now);
  if (result == IoAssembler::Result::broken && may_complain(now)) {
    device_.warn("poll_dropped", "dropped outputs: a fragment is lost, repeated or out of order");
  }
  if (result != IoAssembler::Result::complete || !apply_outputs(assembler_.message(), arrival)) {
    return;
  }
  connections_.poll.heard(now);
  if ((connections_.choice() & choice::poll) != 0) {
    Buffer buffer;
    send_fragments(send_, poll_answer_id(mac_id_), read_inputs(connections_.poll, buffer));
  } else if (connections_.acknowledged()) {
    send_({poll_answer_id(mac_id_)});
  }
}

/// What is refused gets no answer, so that the scanner reports a fault.
bool IoExchange::apply_outputs(ConstByteSpan data, gateway::Arrival arrival) {
  const asi::Time now = arrival.latest;
  const cip::Assembly& outputs = connections_.assembly(IoPath::outputs);
  if (!data.empty() && data.size() != outputs.size) {
    if (may_complain(now)) {
      device_.warn("poll_dropped", "dropped " + std::to_string(data.size()) +
                                       " bytes of outputs: set the scanner's output size to " +
                                       std::to_string(outputs.size) + ", for assembly " +
                                       std::to_string(outputs.instance));
    }
    return false;
  }
  try {
    cip::OutputLink& link = connections_.output_link();
    data.empty() ? link.idle(arrival) : link.run(data, arrival);
    return true;
  } catch (const cip::Refusal& refusal) {
    if (may_complain(now)) {
      device_.warn("poll_dropped", "dropped outputs: " + refusal.why);
    }
    return false;
  }
}

ConstByteSpan IoExchange::read_inputs(const Connection& connection, Buffer& buffer) {
  cip::Writer out(buffer);
  device_.read_assembly(*connection.inputs, *connections_.host(), cip::Way::connection, out);
  return out.written();
}

void IoExchange::take_acknowledge(gateway::Arrival arrival) {
  if (connections_.unasked.established() && connections_.acknowledged()) {
    connections_.heard_acknowledge(arrival);
    retry_at_ = asi::never;
  }
}

/// Sends the last inputs, and returns when they will have left the wire.
asi::Time IoExchange::transmit(asi::Time now) {
  const auto data = std::span(sent_).first(connections_.unasked.inputs->size);
  const asi::Time end = now + frame_time_ * send_fragments(send_, change_id(mac_id_), data);
  retry_at_ = connections_.acknowledged() && retries_ < retry_limit
                  ? end + milliseconds(acknowledge_ms)
                  : asi::never;
  return end;
}

void IoExchange::run(asi::Time now) {
  if (now < next_deadline()) {
    return;
  }
  const Connection& connection = connections_.unasked;
  const bool on_change = (connections_.choice() & choice::change_of_state) != 0;
  Buffer present{};
  read_inputs(connection, present);
  if (due_ <= now || (next_look_ <= now && present != sent_)) {
    sent_ = present;
    retries_ = 0;
    // Nothing is produced faster than the bus can carry it.
    const asi::Time end = transmit(now);
    const milliseconds rate(connection.rate_ms);
    const asi::Time next = on_change || due_ + rate <= now ? now + rate : due_ + rate;
    due_ = rate.count() == 0 ? asi::never : std::max(next, end);
    next_look_ = on_change ? std::max(end, now + milliseconds(connection.inhibit_ms)) : asi::never;
    return;
  }
  if (next_look_ <= now) {
    next_look_ = now + compare_interval;
  }
  if (retry_at_ <= now) {
    ++retries_;
    transmit(now);
  }
}

asi::Time IoExchange::next_deadline() const {
  return connections_.unasked.established() ? std::min({due_, next_look_, retry_at_}) : asi::never;
}

}  // namespace asigw::devicenet
