// The DP chip's model as its host sees it, and the rules that the host must keep.
#include <algorithm>
#include <utility>

#include "sim/dp_chip_model.hpp"

namespace asigw::sim {

void DpChipModel::Triple::offer(unsigned& side) {
  const unsigned next = newest != 0 ? newest : std::exchange(free, 0);
  newest = std::exchange(side, next);
}

bool DpChipModel::Triple::accept(unsigned& side) {
  if (newest == 0) {
    return false;
  }
  free = std::exchange(side, std::exchange(newest, 0));
  return true;
}

std::uint8_t DpChipModel::Triple::assignment() const {
  return static_cast<std::uint8_t>(free << 6 | host << 4 | newest << 2 | bus);
}

void DpChipModel::reset() {
  reg_ = {};
  session_ = {};
  ram_.fill(0xA5);
}

void DpChipModel::require(bool rule, const std::string& breach) {
  if (!rule) {
    violations_.push_back(breach);
  }
}

std::uint8_t DpChipModel::read(unsigned address) {
  run_watchdog();
  if (address < 0x16) {
    return read_register(address);
  }
  check_access(address, false);
  if (address == 0x30 || address == 0x32) {
    const unsigned event = address == 0x30 ? 0x0800 : 0x0400;
    reg_.looked_at |= event;
    reg_.superseded &= ~event;
  }
  return address < ram_.size() ? ram_.at(address) : 0;
}

void DpChipModel::write(unsigned address, std::uint8_t value) {
  run_watchdog();
  if (address < 0x16) {
    write_register(address, value);
    return;
  }
  check_access(address, true);
  if (address < ram_.size()) {
    ram_.at(address) = value;
    written_.set(address, reg_.started);
  }
}

void DpChipModel::read_run(unsigned address, std::span<std::uint8_t> bytes) {
  require(address >= 0x16, "a run reads registers, some of which are commands");
  for (std::uint8_t& byte : bytes) {
    byte = read(address++);
  }
}

void DpChipModel::write_run(unsigned address, View bytes) {
  for (const std::uint8_t byte : bytes) {
    write(address++, byte);
  }
}

void DpChipModel::spi_transfer(std::span<std::uint8_t> bytes) {
  const unsigned opcode = bytes.size() < 4 ? 0 : bytes[0];
  const bool single = (opcode == 0x12 || opcode == 0x13) && bytes.size() == 4;
  if (!single && opcode != 0x02 && opcode != 0x03) {
    require(false, "an SPI instruction is unknown or has the wrong length");
    return;
  }
  const unsigned address = 256U * bytes[1] + bytes[2];
  if (opcode == 0x13) {
    bytes[3] = read(address);
  } else if (opcode == 0x03) {
    read_run(address, bytes.subspan(3));
  } else {
    write_run(address, bytes.subspan(3));
  }
}

std::uint8_t DpChipModel::read_register(unsigned address) {
  const auto byte = [](unsigned value) { return static_cast<std::uint8_t>(value); };
  switch (address) {
    case 0x00: return byte(reg_.events);
    case 0x01: return byte(reg_.events >> 8);
    case 0x04:
      return byte((reg_.started ? 1U : 0U) | (reg_.diagnosis_unread ? 4U : 0U) |
                  (reg_.access_violation ? 8U : 0U) | unsigned{session_.state} << 4 |
                  (session_.watchdog != asi::Time{} ? 0x80U : 0x40U));
    case 0x05: return 0;
    case 0x08: return reg_.inputs.assignment();
    case 0x09: return swap_inputs();
    case 0x0A: return reg_.outputs.assignment();
    case 0x0B: {
      const bool fresh = reg_.outputs.accept(reg_.outputs.host);
      return byte(reg_.outputs.host | (fresh ? 4U : 0U) | (reg_.outputs_cleared ? 8U : 0U));
    }
    case 0x0C: return reg_.chip_diagnosis == 0 ? 0x06 : 0x09;
    case 0x0D: return swap_diagnosis();
    case 0x0E:
    case 0x0F: return give_verdict(0x0800, address == 0x0E);
    case 0x10:
    case 0x11: return give_verdict(0x0400, address == 0x10);
    case 0x14: reg_.looked_at &= ~0x0200U; return 0;
    default: require(false, "register " + std::to_string(address) + " is not to be read"); return 0;
  }
}

void DpChipModel::write_register(unsigned address, std::uint8_t value) {
  const unsigned word = unsigned{value} << (address % 2 * 8);
  switch (address) {
    case 0x02:
    case 0x03: reg_.events &= ~word | 0x0C00; break;  // only a verdict ends Prm and Cfg
    case 0x04:
    case 0x05:
    case 0x09: break;
    case 0x06:
    case 0x07:
      require(!reg_.started, "mode register 0 is written while the chip is online");
      reg_.mode0 = (reg_.mode0 & (address == 0x06 ? 0xFF00 : 0x00FF)) | word;
      break;
    case 0x08:
      require((value & 0xC0) == 0, "reserved bits of mode register 1 are set");
      reg_.reload_pending = reg_.reload_pending || (value & 0x20) != 0;
      if ((value & 0x01) != 0 && !reg_.started) {
        check_layout();
        reg_ = {.started = true, .mode0 = reg_.mode0, .reload_pending = reg_.reload_pending};
        clear_outputs();
      }
      if ((value & 0x0C) != 0) {
        leave_master();
        reg_.started = reg_.started && (value & 0x04) == 0;
      }
      break;
    case 0x0A: require(value != 0, "the baud rate watchdog is 0"); break;
    case 0x0B: require(value >= 11, "minTsdr is below 11 bit times"); break;
    default: require(false, "register " + std::to_string(address) + " is not to be written");
  }
}

bool DpChipModel::hand_over(unsigned start, unsigned size) {
  bool whole = true;
  for (unsigned address = start; address < start + size && address < written_.size(); ++address) {
    whole = whole && written_.test(address);
    written_.reset(address);
  }
  return whole;
}

/// The buffer that the host gets in return holds old data.
std::uint8_t DpChipModel::swap_inputs() {
  require(hand_over(buffer(0x1E + reg_.inputs.host), ram_[0x1E]),
          "New_Din comes before the host's buffer has been written whole");
  reg_.inputs.offer(reg_.inputs.host);
  session_.inputs_given = counts_early_inputs || session_.configured;
  enter_exchange_if_ready();
  return static_cast<std::uint8_t>(reg_.inputs.host);
}

std::uint8_t DpChipModel::swap_diagnosis() {
  const unsigned given = 1 - reg_.chip_diagnosis;
  const unsigned length = ram_.at(0x24 + given);
  require(length >= 6 && length <= capacity(buffer(0x26 + given)),
          "the diagnosis is shorter than 6 bytes or longer than its buffer");
  // Of the six standard bytes, only the first is the host's.
  const unsigned start = buffer(0x26 + given);
  const std::array parts = {hand_over(start, 1), hand_over(start + 6, std::max(length, 6U) - 6),
                            hand_over(0x24 + given, 1)};
  require(std::ranges::count(parts, false) == 0,
          "New_Diag comes before the host's buffer and its length have been written");
  reg_.chip_diagnosis = given;
  reg_.diagnosis_unread = true;
  reg_.events |= 0x1000;
  return static_cast<std::uint8_t>(2 - given);
}

std::uint8_t DpChipModel::give_verdict(unsigned event, bool good) {
  require((reg_.events & reg_.looked_at & event) != 0,
          "a verdict is given without an event, or without reading the buffer's pointer anew");
  reg_.looked_at &= ~event;
  if ((reg_.superseded & event) != 0) {
    return 1;
  }
  reg_.events &= ~event;
  if (session_.state == wait_prm) {
    return 3;
  }
  const bool configuration = event == 0x0400;
  if (!good) {
    leave_master();
    reg_.faults = configuration ? 0x04 : 0x40;
  } else if (configuration) {
    require(copy_out(buffer(0x34), ram_[0x33]) == copy_out(buffer(0x32), ram_[0x31]),
            "a configuration is accepted before it is in the Read_Cfg buffer");
    for (unsigned n = 0; n < 3; ++n) {
      require(ram_[0x1A] <= capacity(buffer(0x1B + n)) && ram_[0x1E] <= capacity(buffer(0x1F + n)),
              "the data is longer than its buffers");
    }
    session_.configured = true;
  }
  enter_exchange_if_ready();
  return 0;
}

void DpChipModel::check_access(unsigned address, bool writing) {
  const auto refuse = [&](const std::string& why) {
    require(false,
            "address " + std::to_string(address) + (writing ? " is written " : " is read ") + why);
  };
  if (address >= ram_.size()) {
    refuse("beyond the RAM");
    reg_.access_violation = true;
    reg_.started = false;
  }
  if (!reg_.started) {
    return;
  }
  const unsigned host_diagnosis = 1 - reg_.chip_diagnosis;
  if (address < 0x40) {
    const bool length = address == 0x1A || address == 0x1E || address == 0x33;
    if (writing && address != 0x3C && address != 0x24 + host_diagnosis &&
        !(length && (reg_.events & 0x0400) != 0)) {
      refuse("while the chip is using it");
    }
    return;
  }
  const auto within = [&](unsigned pointer_cell) {
    return address - buffer(pointer_cell) < capacity(buffer(pointer_cell));
  };
  const unsigned list = buffer(0x17);
  const bool has_sap = ram_.at(list) != 0xFF;
  const unsigned header = has_sap ? buffer(list + 4) : 0;
  // The host has a SAP buffer while USER is set. The control byte is how it finds out.
  const bool sap_buffer =
      has_sap && within(list + 4) && (address == header || (ram_.at(header) & 0xA0) == 0x80);
  const bool hosts = within(0x1A + reg_.outputs.host) || within(0x1E + reg_.inputs.host) ||
                     within(0x26 + host_diagnosis) || within(0x34) || within(0x17) || sap_buffer;
  if (!hosts && (writing || !(within(0x2E) || within(0x30) || within(0x32)))) {
    refuse("in a buffer that the host does not have");
  }
}

void DpChipModel::check_layout() {
  require((reg_.mode0 & 0xF90C) == 0x0100,
          "mode register 0 lacks the DP mode, or has a reserved or special mode");
  require(ram_[0x16] <= 126, "the station address is above 126");
  require(ram_[0x22] == 0 && ram_[0x23] == 0 && ram_[0x3C] == 0 && ram_[0x3D] == 0,
          "cells that must start as 0 do not");
  require(ram_[0x24] >= 6 && ram_[0x25] >= 6, "a diagnosis length starts below 6");
  require(ram_[0x33] != 0, "there is no configuration for Get_Cfg");
  starts_ = buffers();
  require(starts_.front() >= 0x40 && starts_.back() < ram_.size(), "a buffer is outside the RAM");
  require(std::ranges::adjacent_find(starts_) == starts_.end(), "two buffers are in one place");
  for (const auto& [pointer_cell, select_bit] :
       {std::pair(0x30U, 0U), {0x32U, 1U}, {0x34U, 1U}, {0x2EU, 2U}}) {
    const unsigned aux = ram_[0x2A] >> select_bit & 1U;
    const unsigned size = ram_.at(0x28 + aux);
    require(capacity(buffer(pointer_cell)) >= size && capacity(buffer(0x2B + aux)) >= size,
            "a buffer is smaller than the auxiliary buffer that it is swapped with");
  }
}

std::vector<unsigned> DpChipModel::buffers() const {
  std::vector<unsigned> starts;
  for (const unsigned cell :
       {0x17, 0x1B, 0x1C, 0x1D, 0x1F, 0x20, 0x21, 0x26, 0x27, 0x2B, 0x2C, 0x2E, 0x30, 0x32, 0x34}) {
    starts.push_back(buffer(cell));
  }
  if (const unsigned list = buffer(0x17); list + 7 < ram_.size() && ram_.at(list) != 0xFF) {
    starts.push_back(buffer(list + 4));
  }
  std::ranges::sort(starts);
  return starts;
}

unsigned DpChipModel::capacity(unsigned start) const {
  const auto next = std::ranges::upper_bound(starts_, start);
  return (next == starts_.end() ? 0x600 : *next) - start;
}

DpChipModel::Bytes DpChipModel::copy_out(unsigned start, unsigned size) const {
  const View bytes = View(ram_).subspan(start, size);
  return {bytes.begin(), bytes.end()};
}

void DpChipModel::copy_in(unsigned start, View data) {
  std::ranges::copy(data, std::span(ram_).subspan(start, data.size()).begin());
}

}  // namespace asigw::sim
