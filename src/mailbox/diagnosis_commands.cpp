// Lists, flags and counters.
#include "mailbox/call.hpp"

namespace asigw::mailbox {
namespace {

void send_with_flags(const Call& call, asi::Bytes data) {
  call.append_flags(data);
  data.push_back(call.master().host_flags());
  call.reply.send(data);
}

void get_lists(const Call& call) {
  const asi::Master& master = call.master();
  asi::Bytes data;
  for (const asi::SlaveList list :
       {master.image().active, master.image().detected, master.projection().projected}) {
    data.resize(data.size() + 8);
    call.list_layout().pack(list, std::span(data).last(8));
  }
  send_with_flags(call, data);
}

/// Reading the lower half takes a copy of the whole list, from which the upper half comes.
void get_half_of_corrupted(const Call& call) {
  asi::SlaveList& copy = call.memory.last_corrupted.at(call.circuit.number() - 1);
  if (!call.second_option()) {
    copy = call.circuit.take_corrupted();
  }
  call.send_list(asi::SlaveList::from_bits(copy.bits() >> (call.second_option() ? 32 : 0)), 4);
}

void send_error_counts(const Call& call, unsigned first, unsigned count) {
  call.need_room(count);
  if (first + count > asi::SlaveAddress::count) {
    throw Refusal{Result::general_error, "there are 64 counters"};
  }
  asi::Bytes data;
  for (unsigned index = first; index < first + count; ++index) {
    data.push_back(call.circuit.take_error_count(asi::SlaveAddress(index)));
  }
  call.reply.send(data);
}

void read_fault_detector(const Call& call) {
  // The high byte of the execution flags has the detector's bits in the same places.
  const auto detector = [](unsigned flags) {
    return base::high_byte(flags & ~asi::ec::periphery_ok);
  };
  call.reply.send_bytes(
      {detector(call.master().execution_flags()), detector(call.circuit.take_flags_seen())});
}

void set_ext_diag(const Call& call) {
  ExtDiagConditions& conditions = call.gateway.shared().part<ExtDiagConditions>();
  conditions = {call.byte(3) != 0, call.byte(4) != 0, call.byte(5) != 0, call.byte(6) != 0,
                conditions.freeze};
  call.reply.send();
}

void read_ext_diag(const Call& call) {
  const ExtDiagConditions& c = call.gateway.shared().part<ExtDiagConditions>();
  call.reply.send_bytes(
      {c.configuration_error, c.power_failure, c.peripheral_fault, c.corrupted_slaves, c.freeze});
}

template <asi::SlaveList asi::Image::*list>
void get_list(const Call& call) {
  call.send_list(call.master().image().*list);
}

template <asi::SlaveList asi::Projection::*list>
void get_stored_list(const Call& call) {
  call.send_list(call.master().projection().*list);
}

constexpr std::array diagnosis_table = {
    Command{0x30, 2, 29, get_lists},                                               // GET_LISTS
    Command{0x47, 2, 5, [](const Call& c) { send_with_flags(c, {}); }},            // GET_FLAGS
    Command{0x57, 2, 10, [](const Call& c) { c.send_list(c.master().delta()); }},  // GET_DELTA
    Command{0x60, 2, 10,
            [](const Call& c) { c.send_list(c.circuit.take_corrupted()); }},    // GET_LCS
    Command{0x6C, 2, 6, get_half_of_corrupted},                                 // GET_LCS_R6
    Command{0x45, 2, 10, get_list<&asi::Image::active>},                        // GET_LAS
    Command{0x46, 2, 10, get_list<&asi::Image::detected>},                      // GET_LDS
    Command{0x3E, 2, 10, get_list<&asi::Image::peripheral_faults>},             // GET_LPF
    Command{0x44, 2, 10, get_stored_list<&asi::Projection::projected>},         // GET_LPS
    Command{0x61, 2, 10, get_stored_list<&asi::Projection::offline_on_error>},  // GET_LOS
    Command{0x63, 2, 34, [](const Call& c) { send_error_counts(c, 0, 32); }},   // GET_TECA
    Command{0x64, 2, 34, [](const Call& c) { send_error_counts(c, 32, 32); }},  // GET_TECB
    Command{0x66, 4, 3,
            [](const Call& c) { send_error_counts(c, c.byte(3), c.byte(4)); }},  // GET_TEC_X
    Command{0x10, 2, 4, read_fault_detector},  // READ_FAULT_DETECTOR
    // READ_DUPLICATE_ADDR
    Command{0x11, 2, 10, [](const Call& c) { c.send_list(c.master().verdict().duplicates); }},
    Command{0x71, 6, 2, set_ext_diag},   // EXT_DIAG
    Command{0x7B, 2, 7, read_ext_diag},  // RD_EXT_DIAG
};

}  // namespace

std::span<const Command> diagnosis_commands() { return diagnosis_table; }

}  // namespace asigw::mailbox
