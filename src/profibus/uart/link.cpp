#include "profibus/uart/link.hpp"

namespace asigw::profibus {
namespace {

namespace fc {
constexpr std::uint8_t count_bit = 0x20;
constexpr std::uint8_t count_valid = 0x10;
constexpr std::uint8_t sdn_low = 0x4;
constexpr std::uint8_t sdn_high = 0x6;
constexpr std::uint8_t fdl_status = 0x9;
constexpr std::uint8_t srd_low = 0xC;
constexpr std::uint8_t srd_high = 0xD;
/// Bit n is set if function n expects an answer: SDA, the status and ident requests, and SRD.
constexpr unsigned answered = 0xF228;
}  // namespace fc

/// A UART hands over up to 20 characters at once, and Linux may be late on top of that.
constexpr unsigned burst_bits = 20 * 11;
constexpr Time burst_delay = std::chrono::milliseconds(5);
/// A retry comes after one slot time, and the longest is 16383 bit times at 9.6 kbit/s.
constexpr Time retry_time = std::chrono::seconds(2);

}  // namespace

UartLink::UartLink(Application& application)
    : app_(application), slave_(application), receiver_(bit_times(burst_bits) + burst_delay) {}

Time UartLink::bit_times(unsigned count) const {
  return Time(std::int64_t{count} * 1'000'000 / app_.options().baud + 1);
}

void UartLink::receive(ConstByteSpan bytes, gateway::Arrival arrival) {
  slave_.poll(arrival.earliest);
  const std::uint64_t errors = receiver_.errors();
  receiver_.add(bytes, arrival.latest);
  answer_at_ = asi::never;
  while (const auto request = receiver_.next()) {
    take(*request, arrival);
  }
  if (receiver_.errors() != errors) {
    app_.warn("profibus_damaged_frame",
              "ignored noise or a damaged PROFIBUS frame (" + std::to_string(receiver_.errors()) +
                  " so far): check the rate, the cable and its termination");
  }
}

void UartLink::take(const Request& request, gateway::Arrival arrival) {
  const bool for_us = request.destination == app_.address().value();
  const unsigned function = request.control & 0xFU;
  if (function == fc::sdn_low || function == fc::sdn_high) {
    if (for_us || request.destination == broadcast_address) {
      slave_.take_unacknowledged(request, arrival);
    }
    return;
  }
  if (!for_us || (fc::answered >> function & 1U) == 0) {
    return;
  }
  if (function == fc::srd_low || function == fc::srd_high) {
    serve(request, arrival);
    answer_ = last_.answer;
    // A class 2 tool may carry on when the cyclic task of its station has stopped.
    if (request.dsap > Class2::resource_manager) {
      slave_.heard(request.source, arrival);
    }
  } else {
    encode_answer(request, function == fc::fdl_status ? Reply::ok : Reply::not_active, {}, answer_);
  }
  // If more has arrived, the master has stopped waiting, and an answer would run into its frames.
  if (receiver_.drained()) {
    answer_at_ = arrival.latest + bit_times(slave_.min_tsdr());
  }
}

bool UartLink::is_retry(const Request& request, Time now) const {
  return (request.control & fc::count_valid) != 0 && request.source == last_.master &&
         ((request.control & fc::count_bit) != 0) == last_.count_bit && request.dsap == last_.sap &&
         now < last_.expiry && (!last_.connected || slave_.connected(request));
}

void UartLink::serve(const Request& request, gateway::Arrival arrival) {
  if (!is_retry(request, arrival.earliest)) {
    Payload data;
    const Reply reply = slave_.serve(request, arrival, data);
    encode_answer(request, reply, data.view(), last_.answer);
    last_.master = request.source;
    last_.count_bit = (request.control & fc::count_bit) != 0;
    last_.sap = request.dsap;
    last_.connected = slave_.connected(request);
  }
  // With both bits clear, a request stands outside the count.
  const bool counted = (request.control & (fc::count_bit | fc::count_valid)) != 0;
  last_.expiry = counted ? arrival.latest + std::max(retry_time, slave_.watchdog()) : Time::min();
}

ConstByteSpan UartLink::poll(Time now) {
  slave_.poll(now);
  if (now < answer_at_) {
    return {};
  }
  const bool late = now > std::exchange(answer_at_, asi::never) + uart_answer_limit;
  return late ? ConstByteSpan() : answer_.view();
}

Time UartLink::next_deadline(Time now) const {
  return std::min({answer_at_, slave_.watchdog_deadline(), now + asi::poll_interval});
}

void UartLink::reset(std::string_view why) {
  slave_.reset(why);
  last_ = {};
  answer_at_ = asi::never;
}

}  // namespace asigw::profibus
