// S-7.5.5, S-7.A.5 and S-B.A.5 slaves. They have as many words each way as their profile allows,
// or one byte.
#include <algorithm>

#include "asi/transfer/ctt2_coding.hpp"
#include "asi/transfer/kind.hpp"
#include "sim/function.hpp"

namespace asigw::sim {
namespace {

namespace ctt2 = asi::ctt2;

constexpr std::uint8_t write_request = 0x11;
constexpr std::uint8_t vendor_read = 0x12;
constexpr std::uint8_t vendor_write = 0x13;
constexpr std::uint8_t exchange_request = 0x1D;

constexpr std::uint8_t diagnosis_object = 1;
constexpr std::uint8_t wrong_index = 1;
constexpr std::uint8_t wrong_length = 2;
constexpr std::uint8_t not_implemented = 3;

class SerialFunction final : public Function {
 public:
  SerialFunction(const SlaveSpec& spec, Terminals& terminals)
      : Function(spec.profile, terminals),
        size_{spec.one_byte ? 1 : asi::word_layout(spec.profile).inputs + 1},
        sender_({}, spec.senses.ctt2_low_bit_first),
        receiver_(spec.senses.ctt2_low_bit_first) {
    receiver_.take({true, true});
    terminals.objects[ctt2::id_object] = {0xFF, 0xFF, 0x00, 0x01,
                                          static_cast<std::uint8_t>(size_.code << 4 | size_.code)};
    terminals.objects[diagnosis_object] = {0x00};
  }

  unsigned parameter(unsigned value) override {
    receiver_.drop();
    return value;
  }

  unsigned exchange(unsigned wire, asi::Time /*now*/) override {
    if (const auto lines = ctt2::Lines::of_master(wire); receiver_.changed(lines)) {
      if (const ctt2::Message* const message = receiver_.take(lines)) {
        take_message(*message);
      }
      if (sender_.between_messages()) {
        next_message();
      }
      sender_.step();
    }
    if (profile_.io != 7) {
      return sender_.lines().as_slave();
    }
    terminals_.outputs = ~wire & 0xC;
    const unsigned plain = terminals_.loopback ? terminals_.outputs >> 2 : terminals_.inputs & 0x3;
    return sender_.lines().as_slave() | plain;
  }

 private:
  void take_message(const ctt2::Message& message) {
    if (message[0] != ctt2::cyclic_to_slave) {
      answer_ = {static_cast<std::uint8_t>(message[0] + ctt2::answer_ok)};
      if (const std::uint8_t error = serve(message); error != 0) {
        answer_ = {static_cast<std::uint8_t>(message[0] + ctt2::answer_failed), error};
      }
    } else {
      size_.unpack(message, terminals_.analog_outputs.data());
    }
  }

  /// Returns an error, or 0. Every index from 2 can be written, and then read.
  std::uint8_t serve(const ctt2::Message& message) {
    const std::uint8_t code = message[0];
    const bool reads =
        code == ctt2::read_request || code == vendor_read || code == exchange_request;
    const bool writes = code == write_request || code == vendor_write || code == exchange_request;
    if (!reads && !writes) {
      return not_implemented;
    }
    const std::size_t header = reads && writes ? 4 : 3;
    if (message.size() < header || message.size() != header + (writes ? message[header - 1] : 0)) {
      return wrong_length;
    }
    const std::uint8_t index = message[1];
    if (writes ? index <= diagnosis_object : !terminals_.objects.contains(index)) {
      return wrong_index;
    }
    asi::Bytes& object = terminals_.objects[index];
    if (writes) {
      object.assign(message.begin() + static_cast<long>(header), message.end());
    }
    if (reads) {
      std::copy_n(object.begin(), std::min<std::size_t>(message[2], object.size()),
                  std::back_inserter(answer_));
    }
    return 0;
  }

  void next_message() {
    ctt2::Message& message = sender_.message;
    if (!answer_.empty()) {
      message = answer_;
      answer_.clear();
      return;
    }
    message.push_back(ctt2::cyclic_from_slave);
    size_.pack((terminals_.loopback ? terminals_.analog_outputs : terminals_.analog_inputs).data(),
               message);
  }

  ctt2::Size size_;
  ctt2::Sender sender_;
  ctt2::Receiver receiver_;
  ctt2::Message answer_;
};

}  // namespace

std::unique_ptr<Function> make_ctt2_function(const SlaveSpec& spec, Terminals& terminals) {
  return std::make_unique<SerialFunction>(spec, terminals);
}

}  // namespace asigw::sim
