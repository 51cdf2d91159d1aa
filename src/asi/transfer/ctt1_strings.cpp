#include "asi/transfer/ctt1_strings.hpp"

#include "asi/transfer/ctt1_coding.hpp"
#include "asi/transfer/ctt1_values.hpp"

namespace asigw::asi {

bool StringTransfer::begin(const Job& job) {
  using Kind = Job::Kind;
  if (inverter() != (job.kind == Kind::write_inverter)) {
    return false;
  }
  bytes_ = job.data;
  switch (job.kind) {
    case Kind::read_id: select(ctt1::read_id); return true;
    case Kind::read_diagnosis: select(ctt1::read_diagnosis); return true;
    case Kind::read_parameters: select(ctt1::read_parameters); return true;
    case Kind::write_parameters: select(ctt1::write_parameters); return true;
    case Kind::read_indexed: select(ctt1::indexed_request); return true;
    case Kind::write_inverter:
      final_parameter_ = bytes_.front();
      bytes_.erase(bytes_.begin());
      select(ctt1::inverter_values);
      return true;
    default: return false;
  }
}

bool StringTransfer::selected_for_writing() const {
  return inverter() || select_ == ctt1::write_parameters || select_ == ctt1::indexed_request;
}

void StringTransfer::select(std::uint8_t parameter) {
  select_ = parameter;
  state_ = State::selecting;
  triples_done_ = 0;
  if (!selected_for_writing()) {
    bytes_.clear();
  }
}

Request StringTransfer::call(SlaveAddress member) const {
  const unsigned toggle = triples_done_ % 2 == 0 ? 0 : ctt1::toggle;
  const auto triple = static_cast<unsigned>(triples_done_ % ctt1::block_triples);
  switch (state_) {
    case State::cyclic: return cyclic_->call(member);
    case State::selecting: return port_.parameter(select_);
    case State::reading: return port_.wire(toggle | triple);
    case State::writing: {
      const std::uint32_t block =
          ctt1::parameter_block(bytes_, triples_done_ / ctt1::block_triples);
      return port_.wire(toggle | ctt1::triple_of(block, triple, ctt1::block_triples));
    }
    case State::ending: break;
  }
  return parameter_call(member, port_.profile,
                        final_parameter_.value_or(port_.image.parameters[member]));
}

void StringTransfer::on_answer(const Result& result) {
  if (state_ == State::cyclic) {
    cyclic_->on_answer(result);
    return;
  }
  if (!answers_present_call(result)) {
    return;
  }
  if (state_ == State::ending) {
    resume_cyclic_data();
  } else if (state_ == State::selecting) {
    if (result.reply == select_) {
      state_ = selected_for_writing() ? State::writing : State::reading;
    } else {
      end(Outcome::refusal("the slave does not have this string"));
    }
  } else if (count_step(((result.reply ^ result.request.info) & ctt1::toggle) == 0)) {
    ++triples_done_;
    if (state_ == State::reading) {
      take_triple(result.reply & ctt1::triple_mask);
    } else {
      gave_triple();
    }
  }
}

void StringTransfer::take_triple(unsigned triple) {
  block_ = block_ << 3 | triple;
  if (triples_done_ % ctt1::block_triples != 0) {
    return;
  }
  ctt1::append_block(bytes_, block_, select_ == ctt1::read_id || select_ == ctt1::read_diagnosis);
  if ((block_ & ctt1::block_valid) == 0 || bytes_.size() > Job::max_bytes) {
    end(Outcome::refusal("the slave's string is invalid"));
  } else if ((block_ & ctt1::block_follows) == 0) {
    end({});
  }
}

void StringTransfer::gave_triple() {
  if (triples_done_ < (bytes_.size() + 1) / 2 * ctt1::block_triples) {
    return;
  }
  if (select_ == ctt1::indexed_request) {
    select(ctt1::indexed_answer);
  } else {
    bytes_.clear();
    end({});
  }
}

void StringTransfer::end(const Outcome& outcome) {
  outcome_ = outcome;
  state_ = State::ending;
}

void StringTransfer::resume_cyclic_data() {
  if (const auto parameter = std::exchange(final_parameter_, std::nullopt)) {
    port_.image.parameters[port_.address] = *parameter;
  }
  if (const auto outcome = std::exchange(outcome_, std::nullopt)) {
    finish_job({*outcome, outcome->ok() ? bytes_ : Bytes{}});
  }
  count_step(true);
  cyclic_ = make_ctt1_values(port_);
  state_ = State::cyclic;
}

}  // namespace asigw::asi
