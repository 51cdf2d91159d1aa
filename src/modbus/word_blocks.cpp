// A circuit's 16-bit channels, and its safety monitors. Each block starts at address 1.
#include "base/bits.hpp"
#include "modbus/block.hpp"
#include "modbus/register_layout.hpp"

namespace asigw::modbus {
namespace {

constexpr unsigned addresses = 31;
/// For sixteen output circuits, of which the diagnosis that we read tells of two.
constexpr unsigned status_words_per_monitor = 8;

asi::SlaveAddress nth_address(std::size_t n) {
  return asi::SlaveAddress(static_cast<unsigned>(n + 1));
}

template <asi::WordTable asi::WordImage::*table>
void read_channels(const Access& access, Words out) {
  fill(access, out,
       [&](std::size_t n) { return (access.master().words().*table)[n / 4 + 1][n % 4]; });
}

void write_channels(const Access& access, ConstWords values) {
  const gateway::Outputs outputs = access.outputs();
  std::size_t n = access.offset;
  for (const std::uint16_t value : values) {
    outputs.set_word(nth_address(n / 4), n % 4, value);
    ++n;
  }
}

void read_monitor_status(const Access& access, Words out) {
  fill(access, out, [&](std::size_t n) {
    const asi::MonitorImage& monitor =
        access.master().words().monitors[n / status_words_per_monitor + 1];
    const auto status =
        n % status_words_per_monitor == 0 ? monitor.status : asi::MonitorImage{}.status;
    return base::word_of(status[0], status[1]);
  });
}

void read_monitor_control(const Access& access, Words out) {
  fill(access, out, [&](std::size_t n) { return access.master().words().monitors[n + 1].control; });
}

void write_monitor_control(const Access& access, ConstWords values) {
  const gateway::Outputs outputs = access.outputs();
  for (std::size_t n = 0; n < values.size(); ++n) {
    outputs.set_monitor_control(nth_address(access.offset + n), base::low_byte(values[n]));
  }
}

constexpr std::array word_table = {
    output_block({word_outputs_reference, 4 * addresses, read_channels<&asi::WordImage::outputs>,
                  write_channels}),
    gap_block(5249, 4),
    Block{word_inputs_reference, 4 * addresses, read_channels<&asi::WordImage::inputs>},
    Block{5641, status_words_per_monitor* addresses, read_monitor_status},
    output_block({5889, addresses, read_monitor_control, write_monitor_control}),
};

}  // namespace

std::span<const Block> word_blocks() { return word_table; }

}  // namespace asigw::modbus
