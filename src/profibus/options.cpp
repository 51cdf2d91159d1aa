#include "profibus/options.hpp"

namespace asigw::profibus {
namespace {

using base::JsonField;

/// What a chip's memory leaves for inputs and outputs together, in each of three buffers.
std::size_t chip_data_bytes(Generation layout) { return layout == Generation::v3 ? 304 : 320; }

void forbid(const JsonField& section, std::initializer_list<std::string_view> keys,
            const std::string& owner) {
  for (const std::string_view key : keys) {
    if (const auto value = section.find(key)) {
      value->fail("this setting is only for " + owner);
    }
  }
}

void read_uart(const JsonField& section, Options& options) {
  forbid(section, {"bus", "spi_hz", "spi_mode", "poll_us", "watchdog_frames", "input_bytes"},
         R"(the drivers "spc3" and "vpc3")");
  if (const auto baud = section.find("baud")) {
    options.baud = static_cast<unsigned>(baud->integer(1, 100'000'000));
    if (std::ranges::count(uart_rates, options.baud) == 0) {
      baud->expected("9600, 19200, 45450, 93750 or 187500 (higher rates need a DP chip)");
    }
  }
  if (const auto mode = section.find("rs485")) {
    options.rs485 = mode->choice<hal::Rs485>({{"auto", hal::Rs485::leave_alone},
                                              {"rts_high", hal::Rs485::rts_high_to_send},
                                              {"rts_low", hal::Rs485::rts_low_to_send}});
  }
}

void read_chip(const JsonField& section, Options& options) {
  forbid(section, {"baud", "rs485"}, R"(the driver "uart"; a chip finds the rate by itself)");
  options.spi = options.driver == Driver::vpc3 && options.device.find("spi") != std::string::npos;
  if (const auto bus = section.find("bus")) {
    options.spi = bus->choice<bool>({{"uio", false}, {"spi", true}});
    if (options.spi && options.driver == Driver::spc3) {
      bus->expected(R"("uio", since an SPC3 has no SPI)");
    }
  }
  if (!options.spi) {
    forbid(section, {"spi_hz", "spi_mode"}, R"(the bus "spi")");
  }
  section.read("spi_hz", options.spi_hz, 500'000, 6'000'000);
  section.read("spi_mode", options.spi_mode, 0, 3);
  section.read("watchdog_frames", options.watchdog_frames, 10, 65'535);
  if (const auto interval = section.find("poll_us")) {
    options.poll_interval = Time(interval->integer(200, 10'000));
  }
  if (const auto bytes = section.find("input_bytes")) {
    section.read("input_bytes", options.input_bytes, 80, 224);
    if (options.input_bytes % 8 != 0) {
      bytes->expected("a multiple of 8");
    }
  }
}

}  // namespace

Options Options::read(const JsonField& section) {
  section.allow_keys({"driver", "device", "layout", "address", "ident", "fallback_watchdog_ms",
                      "vendor_id", "order_id", "serial_number", "baud", "rs485", "bus", "spi_hz",
                      "spi_mode", "poll_us", "watchdog_frames", "input_bytes", "mailbox_trigger"});
  Options options;
  options.driver = section.at("driver").choice<Driver>(
      {{"uart", Driver::uart}, {"spc3", Driver::spc3}, {"vpc3", Driver::vpc3}});
  options.device = section.at("device").path();
  if (const auto layout = section.find("layout")) {
    options.layout =
        layout->choice<Generation>({{"3.0", Generation::v3}, {"1999", Generation::v1999}});
  }
  options.ident = usual_ident(options.layout);
  section.read("ident", options.ident);
  section.read("address", options.address, 0, unassigned_address);
  if (const auto time = section.find("fallback_watchdog_ms")) {
    options.fallback_watchdog = std::chrono::milliseconds(time->integer(0, 650'000));
  }
  options.mailbox_trigger = mailbox::read_trigger(section);
  section.read("vendor_id", options.vendor_id);
  if (const auto text = section.find("order_id")) {
    options.order_id = text->ascii(20);
  }
  if (const auto text = section.find("serial_number")) {
    options.serial_number = text->ascii(16);
  }
  (options.on_chip() ? read_chip : read_uart)(section, options);
  return options;
}

Limits Options::limits() const {
  const bool v3 = layout == Generation::v3;
  Limits limits{.data = {max_payload, max_payload},
                .parameters = v3 ? 88U : 136U,
                .diagnosis = v3 ? 62U : 25U,
                .record = v3 ? 240U : 0U};
  if (on_chip()) {
    limits.data.inputs = input_bytes != 0 ? input_bytes : chip_data_bytes(layout) / 2;
    limits.data.outputs = chip_data_bytes(layout) - limits.data.inputs;
    limits.record = v3 ? 68 : 0;
  }
  return limits;
}

}  // namespace asigw::profibus
