#include "asi/transfer/ctt2.hpp"

#include <algorithm>

namespace asigw::asi {
namespace {

/// What a host gets if the slave has not told its numbers of words.
constexpr std::uint8_t configuration_unknown = 0x08;

/// Steps for a request, the cyclic message that is in the way, and the longest answer.
int steps_to_answer(std::size_t request, std::size_t answer) {
  return static_cast<int>(8 * (request + answer + 2 * 9) + 200);
}

}  // namespace

bool SerialTransfer::begin(const Job& job) {
  // A host must not pass its message off as cyclic outputs, which belong to their owner.
  const bool request = job.kind == Job::Kind::message && job.data.front() > ctt2::cyclic_to_slave &&
                       job.data.front() < ctt2::answer_ok;
  if (!request && job.kind != Job::Kind::read_word_configuration) {
    return false;
  }
  job_ = job;
  return true;
}

Request SerialTransfer::call(SlaveAddress member) const {
  if (!started_) {
    return port_.parameter(port_.image.parameters[member]);
  }
  const unsigned plain = port_.profile.io == 7 ? port_.wire_outputs(0xC) : 0xC;
  return port_.wire(plain | sender_.lines().as_master());
}

void SerialTransfer::on_answer(const Result& result) {
  if (!started_) {
    started_ = answers_present_call(result);
    return;
  }
  if (result.request.is_data() && port_.profile.io == 7) {
    port_.image.inputs[port_.address] = result.reply & 0x3;
  }
  const auto lines = ctt2::Lines::of_slave(result.reply);
  if (!answers_present_call(result, 0x13) || !count_step(receiver_.changed(lines))) {
    return;
  }
  if (const ctt2::Message* const message = receiver_.take(lines)) {
    take_message(*message);
  }
  if (awaited_ && --patience_ == 0) {
    give_up();
  }
  if (sender_.between_messages()) {
    next_message();
  }
  sender_.step();
}

void SerialTransfer::take_message(const ctt2::Message& message) {
  if (message[0] == ctt2::cyclic_from_slave) {
    input_size_.unpack(message, &port_.input(0));
  } else if (awaited_ && (message[0] == *awaited_ + ctt2::answer_ok ||
                          message[0] == *awaited_ + ctt2::answer_failed)) {
    awaited_.reset();
    take_answer(message);
  }
}

void SerialTransfer::take_answer(const ctt2::Message& message) {
  if (std::exchange(identified_, true)) {
    job_.reset();
    finish_job({{}, message});
  } else if (message[0] == ctt2::read_request + ctt2::answer_ok &&
             message.size() > ctt2::id_object_size) {
    configure(message[ctt2::id_object_size]);
  }
}

void SerialTransfer::configure(std::uint8_t io_byte) {
  const WordLayout most = word_layout(port_.profile);
  const ctt2::Size inputs{io_byte & 7U};
  const ctt2::Size outputs{io_byte >> 4U & 7U};
  const WordLayout told{inputs.channels(), outputs.channels()};
  if (told.inputs > most.inputs || told.outputs > most.outputs) {
    return;
  }
  io_byte_ = io_byte;
  input_size_ = inputs;
  output_size_ = outputs;
  layout_ = told;
  const bool analog = (io_byte & ctt2::transparent_inputs) == 0 && inputs.code != 1;
  layout_.substitute = analog ? analog_substitute : 0;
  for (unsigned channel = 0; channel < most.inputs; ++channel) {
    port_.input(channel) = channel < told.inputs ? layout_.substitute : 0;
  }
}

void SerialTransfer::give_up() {
  awaited_.reset();
  if (identified_) {
    job_.reset();
    finish_job({Outcome::refusal("the slave did not answer the message")});
  } else if (job_) {
    // The ID object is asked for again and again, and no job may wait for that.
    const bool configuration =
        std::exchange(job_, std::nullopt)->kind == Job::Kind::read_word_configuration;
    finish_job(configuration ? JobResult{{}, {configuration_unknown}}
                             : JobResult{Outcome::refusal("the slave does not answer messages")});
  }
}

void SerialTransfer::next_message() {
  ctt2::Message& message = sender_.message;
  if (identified_ && job_ && job_->kind == Job::Kind::read_word_configuration) {
    job_.reset();
    finish_job({{},
                {io_byte_ ? static_cast<std::uint8_t>(*io_byte_ & ~ctt2::transparent_bits)
                          : configuration_unknown}});
  }
  if (!awaited_ && (!identified_ || job_)) {
    message = identified_
                  ? job_->data
                  : ctt2::Message{ctt2::read_request, ctt2::id_object, ctt2::id_object_size};
    awaited_ = message[0];
    patience_ =
        steps_to_answer(message.size(), identified_ ? Job::max_bytes : ctt2::id_object_size);
  } else if (output_size_.code != 0) {
    message.push_back(ctt2::cyclic_to_slave);
    output_size_.pack(&port_.output(0), message);
  }
}

}  // namespace asigw::asi
