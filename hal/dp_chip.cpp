#include "hal/dp_chip.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "hal/dp_chip_registers.hpp"

#include "hal/absent.hpp"

namespace asigw::hal {
namespace {

namespace cell = spc3::cell;

constexpr std::uint8_t class1_sap = 51;
/// No master can have it.
constexpr std::uint8_t nobody = 126;
constexpr std::uint8_t clear_command = 0x02;
constexpr std::uint8_t data_low = 0x08;
constexpr unsigned standard_diagnosis = 6;
/// The chip looks for another rate after 20 x 20 x 10 ms without a frame.
constexpr std::uint8_t baud_watchdog_root = 20;

std::uint8_t byte_of(std::size_t value) { return static_cast<std::uint8_t>(value); }

/// From 0, for a buffer that the chip numbers from 1.
unsigned buffer_index(unsigned field) {
  if ((field & 3) == 0) {
    throw std::runtime_error("the DP chip has given the host no data buffer");
  }
  return (field & 3) - 1;
}

}  // namespace

bool DpChip::go_offline() {
  if ((bus_.read(spc3::get::status) & spc3::status::started) == 0) {
    return true;
  }
  bus_.write(spc3::put::mode1_set, spc3::mode1::go_offline);
  return (bus_.read(spc3::get::status) & spc3::status::started) == 0;
}

void DpChip::start(const Setup& setup) {
  setup_ = setup;
  bus_.write(spc3::put::mode1_clear, 0xFF);
  // Both ends of the RAM, so that a floating bus or a missing address line shows.
  write_word(spc3::first_buffer, 0x55AA);
  write_word(spc3::memory_size - 2, 0xC33C);
  if (bus_.read(spc3::first_buffer) != 0xAA || bus_.read(spc3::memory_size - 1) != 0xC3) {
    throw Absent("no DP chip answers: its RAM does not keep what is written");
  }
  clear(spc3::first_cell, spc3::memory_size - spc3::first_cell);
  bus_.write(cell::address, setup.address);
  bus_.write(cell::address_locked, setup.address_locked ? 0xFF : 0);
  write_word(cell::ident, setup.ident);
  write_word(cell::user_watchdog, setup.watchdog_frames);
  lay_out(setup);
  // Not the special Clear mode: with DP-V1 it would refuse every master that is not fail-safe.
  write_word(spc3::put::mode0, spc3::mode0::dp | spc3::mode0::sync | spc3::mode0::freeze);
  bus_.write(spc3::put::baud_watchdog, baud_watchdog_root);
  bus_.write(spc3::put::min_tsdr, 11);
  write_word(spc3::put::mask, 0xFFFF);
  write_word(spc3::put::acknowledge, 0xFFFF);
}

void DpChip::lay_out(const Setup& setup) {
  unsigned next = spc3::first_buffer;
  const auto take = [&](std::size_t size) {
    const unsigned start = next;
    next += static_cast<unsigned>((size + spc3::segment - 1) / spc3::segment * spc3::segment);
    if (next > spc3::memory_size) {
      throw std::runtime_error("the telegrams do not fit into the DP chip's 1472 bytes");
    }
    return start;
  };
  const auto place = [&](unsigned pointer_cell, std::size_t size) {
    bus_.write(pointer_cell, byte_of(take(size) / spc3::segment));
  };
  for (unsigned n = 0; n < 3; ++n) {
    place(cell::outputs + n, setup.max_outputs);
    place(cell::inputs + n, setup.max_inputs);
  }
  // The chip swaps an auxiliary buffer with its targets, so they all have its size. The first
  // serves Prm, and the second Cfg and Set_Slave_Address.
  const std::array aux_sizes = {setup.max_parameters, setup.max_configuration};
  for (unsigned n = 0; n < 2; ++n) {
    place(cell::diagnosis + n, setup.max_diagnosis);
    bus_.write(cell::diagnosis_length + n, standard_diagnosis);
    place(cell::aux + n, aux_sizes.at(n));
    bus_.write(cell::aux_length + n, byte_of(aux_sizes.at(n)));
  }
  bus_.write(cell::aux_select, 0x06);
  for (const unsigned length_cell : {cell::prm, cell::cfg, cell::read_cfg, cell::ssa}) {
    const std::size_t size = aux_sizes.at(length_cell == cell::prm ? 0 : 1);
    bus_.write(length_cell, byte_of(size));
    place(length_cell + 1, size);
  }

  sap_entry_ = take(spc3::sap::entry_size + 1);
  bus_.write(cell::sap_list, byte_of(sap_entry_ / spc3::segment));
  if (setup.max_pdu == 0) {
    bus_.write(sap_entry_, spc3::sap::end_of_list);
    return;
  }
  // One buffer takes the request and then holds the answer.
  sap_buffer_ = take(spc3::sap::header_size + setup.max_pdu);
  const std::uint8_t buffer = byte_of(sap_buffer_ / spc3::segment);
  bus_.write_run(sap_entry_, std::array<std::uint8_t, 8>{class1_sap, nobody, class1_sap, 0, buffer,
                                                         buffer, buffer, spc3::sap::end_of_list});
  bus_.write(sap_buffer_ + 1, byte_of(setup.max_pdu));
}

void DpChip::go_online() {
  bus_.write(spc3::put::mode1_set, spc3::mode1::reload_watchdog | spc3::mode1::start);
}

DpChip::Status DpChip::poll() {
  // The state first: whatever has changed it has then raised its event.
  const unsigned status = bus_.read(spc3::get::status);
  const unsigned low = bus_.read(spc3::get::events);
  const unsigned events = low | static_cast<unsigned>(bus_.read(spc3::get::events + 1)) << 8;
  const unsigned state = status >> spc3::status::state_shift & 3;
  if ((status & spc3::status::access_violation) != 0 || state == 3) {
    throw std::runtime_error("the DP chip reports an internal error or a RAM access violation");
  }
  if ((status & spc3::status::started) == 0) {
    throw std::runtime_error("the DP chip has gone offline or was reset");
  }
  bus_.write(spc3::put::mode1_set, spc3::mode1::reload_watchdog);
  if ((events & spc3::event::watchdog) != 0) {
    write_word(spc3::put::acknowledge, spc3::event::watchdog);
  }
  return {.state = static_cast<State>(state),
          .watched = status >> spc3::status::watchdog_shift == spc3::status::dp_control,
          .watchdog_expired = (events & spc3::event::watchdog) != 0,
          .new_address = (events & spc3::event::ssa) != 0,
          .new_parameters = (events & spc3::event::prm) != 0,
          .new_configuration = (events & spc3::event::cfg) != 0};
}

void DpChip::leave_master() { bus_.write(spc3::put::mode1_set, spc3::mode1::leave_master); }

DpChip::Address DpChip::take_address() {
  const View telegram = fetch(target(cell::ssa + 1), 4);
  const Address address{telegram[0], telegram[3] != 0};
  write_word(spc3::put::acknowledge, spc3::event::ssa);
  bus_.read(spc3::get::free_ssa);
  return address;
}

void DpChip::check_parameters(const Check& check) {
  judge(cell::prm, spc3::get::prm_ok, spc3::get::prm_not_ok, check);
}

void DpChip::check_configuration(const Check& check) {
  judge(cell::cfg, spc3::get::cfg_ok, spc3::get::cfg_not_ok, check);
}

void DpChip::judge(unsigned length_cell, unsigned accept, unsigned refuse, const Check& check) {
  // A master that never pauses must not hold up the daemon. The event then stays for next time.
  for (int round = 0; round < 4; ++round) {
    // Not in the scratch buffer, because `check` may call this driver.
    std::array<std::uint8_t, 256> copy{};
    const unsigned address = target(length_cell + 1);
    const View bytes = fetch(address, bus_.read(length_cell));
    std::ranges::copy(bytes, copy.begin());
    const bool good = check(View(copy).first(bytes.size()));
    if ((bus_.read(good ? accept : refuse) & 3U) != spc3::verdict_conflict) {
      return;
    }
  }
}

void DpChip::set_configuration(View configuration, std::size_t inputs, std::size_t outputs) {
  bus_.write(cell::input_length, byte_of(inputs));
  bus_.write(cell::output_length, byte_of(outputs));
  bus_.write_run(target(cell::read_cfg + 1), configuration);
  bus_.write(cell::read_cfg, byte_of(configuration.size()));
}

void DpChip::forget_outputs() {
  // The chip has cleared only as many bytes as the last configuration had.
  const unsigned index = buffer_index(bus_.read(spc3::get::next_outputs));
  clear(target(cell::outputs + index), setup_.max_outputs);
  bus_.write(cell::global_control, 0);
  was_clear_ = false;
}

bool DpChip::master_in_clear() { return (bus_.read(cell::global_control) & clear_command) != 0; }

DpChip::Outputs DpChip::fetch_outputs(std::span<std::uint8_t> outputs) {
  // The buffer has come since the last fetch. If the master was in Clear at any time from then on,
  // it may hold the zeros of that state, which must not count as falling flags.
  const bool was_clear = std::exchange(was_clear_, master_in_clear());
  const unsigned result = bus_.read(spc3::get::next_outputs);
  const bool arrived = (result & spc3::outputs_new) != 0;
  if (arrived) {
    std::ranges::copy(fetch(target(cell::outputs + buffer_index(result)), outputs.size()),
                      outputs.begin());
  }
  const bool commanded = was_clear || was_clear_ || (arrived && master_in_clear());
  return {arrived, commanded || (arrived && (result & spc3::outputs_cleared) != 0)};
}

void DpChip::publish_inputs(View inputs) {
  const unsigned index = buffer_index(bus_.read(spc3::get::input_buffers) >> 4);
  bus_.write_run(target(cell::inputs + index), inputs);
  bus_.read(spc3::get::new_inputs);
}

bool DpChip::publish_diagnosis(View data, bool extended) {
  const unsigned owners = bus_.read(spc3::get::diagnosis_buffers);
  if ((owners & 3) != 1 && (owners >> 2 & 3) != 1) {
    return false;
  }
  const unsigned index = (owners & 3) == 1 ? 0 : 1;
  const unsigned buffer = target(cell::diagnosis + index);
  bus_.write(buffer, extended ? 1 : 0);
  bus_.write_run(buffer + standard_diagnosis, data);
  bus_.write(cell::diagnosis_length + index, byte_of(standard_diagnosis + data.size()));
  bus_.read(spc3::get::new_diagnosis);
  return true;
}

void DpChip::open_records(bool open) {
  if (!open) {
    bus_.write(sap_entry_ + 1, nobody);
    return;
  }
  // While it was shut, no frame could reach the buffer.
  bus_.write(sap_buffer_, 0);
  bus_.write(sap_entry_, class1_sap);
  bus_.write(sap_entry_ + 1, spc3::sap::anybody);
}

DpChip::View DpChip::take_request() {
  const unsigned control = bus_.read(sap_buffer_);
  if ((control & (spc3::sap::indication | spc3::sap::in_use)) != spc3::sap::indication) {
    return {};
  }
  bus_.write(sap_entry_, class1_sap);  // clears the note that the last answer was sent
  const View pdu = fetch(sap_buffer_ + spc3::sap::header_size,
                         std::min<std::size_t>(bus_.read(sap_buffer_ + 2), setup_.max_pdu));
  bus_.write(sap_buffer_, pdu.empty() ? 0 : spc3::sap::user);
  return pdu;
}

void DpChip::send_answer(View pdu) {
  bus_.write_run(sap_buffer_ + spc3::sap::header_size, pdu);
  bus_.write_run(sap_buffer_ + 2, std::array{byte_of(pdu.size()), data_low});
  bus_.write(sap_buffer_, spc3::sap::user | spc3::sap::response);
}

void DpChip::clear(unsigned address, std::size_t size) {
  scratch_.fill(0);
  for (unsigned done = 0; done < size; done += static_cast<unsigned>(scratch_.size())) {
    bus_.write_run(address + done, View(scratch_).first(std::min(size - done, scratch_.size())));
  }
}

void DpChip::write_word(unsigned address, unsigned value) {
  bus_.write(address, byte_of(value));
  bus_.write(address + 1, byte_of(value >> 8));
}

unsigned DpChip::target(unsigned pointer_cell) {
  const unsigned address = bus_.read(pointer_cell) * spc3::segment;
  if (address < spc3::first_buffer || address >= spc3::memory_size) {
    throw std::runtime_error("a buffer pointer of the DP chip is outside its RAM");
  }
  return address;
}

DpChip::View DpChip::fetch(unsigned address, std::size_t size) {
  if (address + size > spc3::memory_size) {
    throw std::runtime_error("a buffer of the DP chip ends outside its RAM");
  }
  const std::span<std::uint8_t> bytes = std::span(scratch_).first(size);
  bus_.read_run(address, bytes);
  return bytes;
}

}  // namespace asigw::hal
