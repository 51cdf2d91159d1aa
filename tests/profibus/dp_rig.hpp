#pragma once

#include <gmock/gmock.h>

#include <map>
#include <numeric>

#include "hal/spi_chip_bus.hpp"
#include "profibus/chip_link.hpp"
#include "profibus/uart/link.hpp"
#include "sim/dp_chip_model.hpp"
#include "support/gateway_rig.hpp"

namespace asigw::test {

enum class Link : std::uint8_t { uart, chip, spi };

inline void PrintTo(Link link, std::ostream* out) {
  *out << std::array{"Uart", "Chip", "Spi"}.at(static_cast<std::size_t>(link));
}

inline const std::vector<sim::SlaveSpec> dp_slaves = {
    without_watchdog(slave("1", "70FF", 1)), slave("2", "00FF", 3), slave("5B", "0A70", 5)};

/// " 00 00 00"
inline std::string times(std::size_t count, const std::string& text = "00") {
  std::string all;
  for (std::size_t n = 0; n < count; ++n) {
    all += " " + text;
  }
  return all;
}

/// A gateway with a DP station on one of the links, and the masters on its bus.
class DpRig : public GatewayRig {
 public:
  static constexpr int no_sap = -1;

  DpRig(Link link, const Plant& plant, profibus::Options options = {}, bool protect = true,
        MemoryFiles stored = {}, const gateway::CircuitOptions& circuits = simulated_line)
      : GatewayRig(plant, circuits, std::move(stored)), station(options.address) {
    if (protect) {
      commission();
    }
    options.driver = link == Link::uart ? profibus::Driver::uart : profibus::Driver::vpc3;
    ident = hex(Bytes{base::high_byte(options.ident), base::low_byte(options.ident)});
    app = std::make_unique<profibus::Application>(gateway, options);
    if (link == Link::uart) {
      uart = std::make_unique<profibus::UartLink>(*app);
    } else {
      driver = std::make_unique<profibus::ChipLink>(
          *app, link == Link::spi ? static_cast<hal::ChipBus&>(spi) : chip);
    }
    on_step.emplace_back([this] {
      if (uart) {
        const auto answer = uart->poll(now);
        heard.insert(heard.end(), answer.begin(), answer.end());
      } else if (!host_paused) {
        driver->poll(now);
      }
    });
    run(1ms);
  }
  ~DpRig() { EXPECT_THAT(chip.violations(), testing::IsEmpty()); }

  /// Bytes onto the bus, and whatever comes back.
  std::string raw(const std::string& text) {
    heard = uart ? Bytes{} : chip.transact(bytes(text));
    if (uart) {
      uart->receive(bytes(text), just_now());
    }
    run(2ms);
    return hex(heard);
  }

  std::string frame(int to, int control, int dsap, const std::string& data) const {
    const int extension = dsap == no_sap ? 0 : 0x80;
    std::vector<int> head = {to | extension, master | extension, control};
    if (dsap != no_sap) {
      head.insert(head.end(), {dsap, dsap == 51 ? 51 : dsap < 50 ? 50 : 62});
    }
    const std::string body = hex(Bytes(head.begin(), head.end())) + " " + data;
    const Bytes all = bytes(body);
    const auto size = static_cast<std::uint8_t>(all.size());
    return (size == 3 ? "10" : hex(Bytes{0x68, size, size, 0x68})) + " " + body + " " +
           hex(Bytes{std::accumulate(all.begin(), all.end(), std::uint8_t{0}), 0x16});
  }

  /// One request from `master`. Gives the answer's data, "SC", "RS", or "" for silence.
  std::string ask(int dsap, const std::string& data = "") {
    const auto [entry, first] = count_bits.try_emplace(master, 0);
    entry->second ^= 0x20;
    const Bytes answer =
        bytes(raw(frame(station, (first ? 0x4D : 0x5D) | entry->second, dsap, data)));
    if (answer.empty()) {
      count_bits.erase(master);
      return "";
    }
    if (answer.size() <= 6) {
      return answer[0] == 0xE5 ? "SC" : answer.at(3) == 3 ? "RS" : hex(answer);
    }
    urgent = answer[6] == 0x0A;
    return hex(Bytes(answer.begin() + (dsap == no_sap ? 7 : 9), answer.end() - 2));
  }

  std::string diagnosis() { return ask(60); }
  /// Locks the station, with a watchdog of 10 s unless `standard` says otherwise.
  std::string set_prm(const std::string& user, const std::string& standard = "B8 64 0A 00") {
    return ask(61, standard + " " + ident + " 01 " + user);
  }
  /// The first two bytes of the diagnosis that follows, without ExtDiag.
  std::string connect(const std::string& user, const std::string& modules,
                      const std::string& standard = "B8 64 0A 00") {
    set_prm(user, standard);
    ask(62, modules);
    Bytes status = bytes(diagnosis().substr(0, 5));
    status.at(0) &= 0xF7;
    return hex(status);
  }
  /// Sends the outputs, gives the plant time to follow, and returns the inputs.
  std::string exchange(const std::string& outputs, asi::Time time = 30ms) {
    ask(no_sap, outputs);
    run(time);
    return ask(no_sap, outputs);
  }
  void global_control(const std::string& data) {
    EXPECT_EQ(raw(frame(127, 0x46, 58, data)), "");
    run(20ms);
  }
  /// A DP-V1 request, polled until it is answered.
  std::string acyclic(int sap, const std::string& pdu) {
    std::string answer = ask(sap, pdu);
    for (int polls = 0; answer == "SC" && polls < 1000; ++polls) {
      answer = ask(sap);
    }
    return answer;
  }
  /// The output of a simulated slave, once the line has had time to send it.
  unsigned driven(std::string_view address = "1", int number = 1) {
    run(20ms);
    return device(address, number).outputs();
  }

  int master = 2;
  int station;
  std::string ident;
  bool urgent = false;  ///< the last answer with data had high priority
  bool host_paused = false;
  Bytes heard;
  std::map<int, int> count_bits;

  sim::DpChipModel chip{[this] { return now; }};
  hal::SpiChipBus spi{[this](auto transfer) { chip.spi_transfer(transfer); }};
  std::unique_ptr<profibus::Application> app;
  std::unique_ptr<profibus::UartLink> uart;
  std::unique_ptr<profibus::ChipLink> driver;
};

// What `connect` gives.
inline const std::string ready = "00 0C";
inline const std::string prm_fault = "42 05";
inline const std::string cfg_fault = "06 05";

/// The manual's default parameters, and two digital bytes each way.
inline const std::string usual_prm = "80 00 00 0B 06 00";
inline const std::string two_bytes = "C1 01 01 01";
inline const profibus::Options options_1999 = {.layout = profibus::Generation::v1999,
                                               .ident = 0x1742};

class EveryLink : public testing::TestWithParam<Link> {};

#define EXPECT_LOGGED(rig, text) \
  EXPECT_THAT((rig).log.lines, testing::Contains(testing::HasSubstr(text)))

}  // namespace asigw::test
