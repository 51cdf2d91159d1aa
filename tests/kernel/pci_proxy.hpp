#pragma once

#include <sys/socket.h>

#include <array>
#include <cstdint>

#include "asigw/register_window.hpp"

namespace asigw::test {

/// The far end of QEMU's x-pci-proxy-dev: a PCI function whose only region is a register window.
class PciProxy {
 public:
  explicit PciProxy(RegisterWindow& window) : window_(window) {}

  /// Answers one message. False when QEMU has gone.
  bool serve(int socket) {
    Header header{};
    Body body{};
    // Descriptors that come with a message are dropped, as there is no room for them.
    if (!receive(socket, &header, sizeof header) || header.size > sizeof body ||
        !receive(socket, body.data(), header.size)) {
      return false;
    }
    if (header.command == Command::share_memory || header.command == Command::share_interrupt) {
      return true;
    }
    const Answer answer{{Command::answer, sizeof answer.value}, obey(header.command, body)};
    return send(socket, &answer, sizeof answer, MSG_NOSIGNAL) == sizeof answer;
  }

 private:
  enum class Command : std::int32_t {
    share_memory,
    answer,
    write_configuration,
    read_configuration,
    write_region,
    read_region,
    share_interrupt,
    reset
  };
  struct Header {
    Command command;
    std::uint64_t size;
  };
  struct Answer {
    Header header;
    std::uint64_t value;
  };
  using Body = std::array<std::uint32_t, 64>;

  static constexpr std::uint32_t region_size = 0x20000;
  static constexpr std::uint32_t command_word = 1, region_word = 4;

  static bool receive(int socket, void* data, std::size_t size) {
    return size == 0 || recv(socket, data, size, MSG_WAITALL) == static_cast<ssize_t>(size);
  }

  /// A reset of the PC does not reach the core, so that a reboot cannot hide a fault of its own.
  std::uint32_t obey(Command command, const Body& body) {
    switch (command) {
      case Command::read_region: return window_.read(body[0] % region_size);
      case Command::write_region: window_.write(body[0] % region_size, body[2]); return 0;
      case Command::read_configuration: return read_configuration(body[0], body[2]);
      case Command::write_configuration: write_configuration(body[0], body[1]); return 0;
      default: return 0;
    }
  }

  std::uint32_t read_configuration(std::uint32_t offset, std::uint32_t bytes) const {
    const std::uint32_t word = offset / 4 < configuration_.size() ? configuration_[offset / 4] : 0;
    return word >> offset % 4 * 8 & UINT32_MAX >> (32 - 8 * bytes);
  }

  void write_configuration(std::uint32_t offset, std::uint32_t value) {
    if (offset == 4 * command_word) {
      configuration_[command_word] = value & 0xFFFF;
    } else if (offset == 4 * region_word) {
      configuration_[region_word] = value & ~(region_size - 1);
    }
  }

  RegisterWindow& window_;
  /// Vendor 1234 and device A51C, as modules/board_uio.c expects, of no class.
  std::array<std::uint32_t, 16> configuration_{0xA51C1234, 0, 0xFF000000};
};

}  // namespace asigw::test
