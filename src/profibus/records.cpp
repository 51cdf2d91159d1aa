#include "profibus/records.hpp"

#include <charconv>

#include "base/version.hpp"

namespace asigw::profibus {
namespace {

constexpr std::uint8_t read_record = 0x5E;
constexpr std::uint8_t write_record = 0x5F;
constexpr std::uint8_t data_transport = 0x51;

namespace refusal {
constexpr std::uint8_t unsupported = 0xA9;
constexpr std::uint8_t bad_index = 0xB0;
constexpr std::uint8_t bad_length = 0xB1;
constexpr std::uint8_t bad_slot = 0xB2;
constexpr std::uint8_t wrong_state = 0xB5;
constexpr std::uint8_t bad_parameter = 0xB8;
constexpr std::uint8_t busy = 0xC2;
}  // namespace refusal

/// By slot.
constexpr std::array<std::uint8_t, 2> record_index = {255, 16};
constexpr std::array<std::uint8_t, 4> im0_call = {0x08, 0x00, 0xFD, 0xE8};

}  // namespace

Records::Records(gateway::Gateway& gateway, const Options& options, gateway::HostId host,
                 mailbox::CommandInterface::Claim claim, bool class2)
    : options_(options), class2_(class2), commands_(gateway, std::move(host), std::move(claim)) {}

void Records::request(ConstByteSpan pdu, gateway::Arrival arrival) {
  arrival_ = arrival;
  record_ = nullptr;
  if (const std::uint8_t code = serve(pdu); code != 0) {
    header_.assign(std::array<std::uint8_t, 4>{base::low_byte(pdu[0] | 0x80), 0x80, code, 0});
  } else {
    header_.assign(pdu.first(4));
  }
}

std::uint8_t Records::serve(ConstByteSpan pdu) {
  const std::uint8_t function = pdu[0];
  if (function != read_record && function != write_record &&
      (function != data_transport || !class2_)) {
    return refusal::unsupported;
  }
  if (pdu.size() < 4) {
    return refusal::bad_parameter;
  }
  if (pdu[1] >= record_index.size()) {
    return refusal::bad_slot;
  }
  if (pdu[2] != record_index.at(pdu[1])) {
    return refusal::bad_index;
  }
  const bool mailbox = pdu[1] == 1;
  if (function != read_record) {
    const ConstByteSpan data = pdu.subspan(4);
    if (data.size() != pdu[3]) {
      return refusal::bad_length;
    }
    const std::uint8_t code = mailbox ? run_command(data) : call_identification(data);
    if (code != 0 || function == write_record) {
      return code;
    }
  }
  const Payload& record = mailbox ? response_ : identification_;
  if (record.empty() && !(mailbox && running_)) {
    return refusal::wrong_state;
  }
  record_ = &record;
  return 0;
}

std::uint8_t Records::run_command(ConstByteSpan data) {
  if (data.size() < 2) {
    return refusal::bad_length;
  }
  if (std::exchange(running_, true)) {
    return refusal::busy;
  }
  commands_.execute(data, arrival_, options_.limits().record, [this](ConstByteSpan response) {
    response_.assign(response);
    running_ = false;
  });
  return 0;
}

std::uint8_t Records::call_identification(ConstByteSpan data) {
  identification_.clear();
  if (data.size() != im0_call.size()) {
    return refusal::bad_length;
  }
  if (!std::ranges::equal(data, im0_call)) {
    return refusal::bad_index;
  }
  describe_device();
  return 0;
}

void Records::describe_device() {
  Payload& record = identification_;
  const auto text = [&](const std::string& value, std::size_t width) {
    for (std::size_t n = 0; n < width; ++n) {
      record.push(n < value.size() ? static_cast<std::uint8_t>(value[n]) : ' ');
    }
  };
  const base::Version version = base::version();
  const std::string_view last = version.text.substr(version.text.rfind('.') + 1);
  unsigned patch = 0;
  std::from_chars(last.data(), last.data() + last.size(), patch);

  record.append(im0_call);
  record.grow(10);  // the maker's header
  record.push_word(options_.vendor_id);
  text(options_.order_id, 20);
  text(options_.serial_number, 16);
  record.push_word(0);  // hardware revision
  record.append(
      std::array<std::uint8_t, 4>{'V', version.major, version.minor, base::low_byte(patch)});
  record.grow(6);            // change counter, profile and profile type
  record.push_word(0x0101);  // version of I&M
  record.push_word(0);       // no further records
}

bool Records::take_answer(Payload& pdu) {
  if (header_.empty() || (record_ == &response_ && running_)) {
    return false;
  }
  pdu.assign(header_.view());
  if (record_ != nullptr) {
    pdu.append(record_->view());
    if (pdu.view()[0] == read_record) {
      pdu.truncate(4U + pdu.view()[3]);
    }
    pdu.span()[3] = static_cast<std::uint8_t>(pdu.size() - 4);
  }
  header_.clear();
  return true;
}

}  // namespace asigw::profibus
