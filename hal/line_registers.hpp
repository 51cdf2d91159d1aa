#pragma once

#include <cstdint>

/// The register map of the line core. All registers are 32 bits wide and none changes when read.
namespace asigw::hal::reg {

using Word = std::uint32_t;

// The core as a whole.
inline constexpr Word id = 0x000;       ///< read: `id_value`
inline constexpr Word version = 0x004;  ///< read: major in bits 31-16, minor in bits 15-0
inline constexpr Word lines = 0x008;    ///< read: the number of lines

inline constexpr Word id_value = 0x41534947;  // "ASIG"
inline constexpr Word version_major = 1;
inline constexpr Word version_minor = 1;
inline constexpr Word max_lines = 8;

/// Line n, counted from 0, has its registers at `line_stride` * (n + 1).
inline constexpr Word line_stride = 0x2000;
constexpr Word line_base(unsigned line) { return line_stride * (line + 1); }

// One line.
inline constexpr Word command = 0x000;        ///< write: `command_*`
inline constexpr Word status = 0x004;         ///< read: `status_*` and the present `fault_*`
inline constexpr Word events = 0x008;         ///< read: `event_*` and `fault_*`; write 1 to clear
inline constexpr Word irq_mask = 0x00C;       ///< the events that assert the interrupt
inline constexpr Word watchdog_ms = 0x010;    ///< 16 bits; counts from the last feed or start
inline constexpr Word send_pause_us = 0x014;  ///< 9 bits: extra silence after each transaction
inline constexpr Word cycles = 0x018;         ///< read: finished cycles; wraps
inline constexpr Word cycle_time_us = 0x01C;  ///< read: 16 bits, the last finished cycle
inline constexpr Word queue = 0x020;          ///< write: appends a call, `call_*` and `queue_*`
inline constexpr Word ring_head = 0x024;      ///< read: results written, modulo 65536
inline constexpr Word ring_tail = 0x028;      ///< results that the host has taken, modulo 65536
inline constexpr Word time_out_us = 0x02C;    ///< since version 1.1: the response time-out
inline constexpr Word table = 0x100;          ///< write: `table_size` words of `entry_*`
inline constexpr Word ring = 0x1000;          ///< read: `ring_size` words, `call_*` and `result_*`

inline constexpr Word watchdog_default_ms = 100;
/// From the end of a request to the latest start of its response, both at the core's pins: 63 us on
/// the cable and 10 us in the transceiver. A core may be built with another default, and returns to
/// its own when a value outside the range is written.
inline constexpr Word time_out_default_us = 73;
inline constexpr Word time_out_min_us = 60;
/// With this, the repeat of a failed call still comes within a safety slave's 224 us.
inline constexpr Word time_out_max_us = 80;
inline constexpr Word table_size = 64;
inline constexpr Word queue_size = 16;
inline constexpr Word ring_size = 1024;
/// Table results leave this many places free, so that no queued call loses its result.
inline constexpr Word ring_reserve = 32;

/// Ignored unless the line is stopped and `event_watchdog` is clear.
inline constexpr Word command_start = 0x1;
/// Empties the queue and sends the off calls. It outranks a start in the same write.
inline constexpr Word command_stop = 0x2;
inline constexpr Word command_feed = 0x4;

// With neither bit set the line is stopped.
inline constexpr Word status_running = 0x1;
inline constexpr Word status_sweeping = 0x2;  ///< sending the off calls

inline constexpr Word event_notify = 0x1;    ///< a call with its notify bit has finished
inline constexpr Word event_stopped = 0x2;   ///< the last off call is done
inline constexpr Word event_watchdog = 0x4;  ///< the line is stopping because it was not fed
inline constexpr Word event_overflow = 0x8;  ///< a result, or a call for a full queue, was dropped

// Levels in `status`; in `events`, set by each rising edge.
inline constexpr Word fault_power = 0x100;
inline constexpr Word fault_earth = 0x200;
inline constexpr Word fault_overvoltage = 0x400;
inline constexpr Word fault_noise = 0x800;
inline constexpr Word fault_supply = 0x1000;  ///< the redundant supply is lost

// A table entry. Entry n calls address n % 32; entries 0 and 32 are never used.
// Each of its two calls is six bits: CB above I4..I0.
inline constexpr Word entry_call_mask = 0x3F;
inline constexpr Word entry_off_shift = 8;
inline constexpr Word entry_enabled = 0x10000;
inline constexpr Word entry_armed = 0x20000;
inline constexpr Word entry_notify = 0x40000;

// The low bits of a queued call and of a result.
inline constexpr Word call_payload_mask = 0x7FF;  ///< CB, A4..A0, I4..I0
inline constexpr Word call_side_b = 0x800;        ///< not sent; tells the host whose result it is

inline constexpr Word queue_management = 0x1000;  ///< clear: for the inclusion slot
inline constexpr Word queue_notify = 0x2000;

inline constexpr Word result_reply_shift = 12;      ///< 4 bits; 0 unless received
inline constexpr Word result_reception_shift = 16;  ///< 2 bits: received, silence, corrupt
inline constexpr Word result_collision = 0x40000;
inline constexpr Word result_repeat = 0x80000;
inline constexpr Word result_slot_shift = 20;  ///< 2 bits: data, management, inclusion, off

}  // namespace asigw::hal::reg
