// The server to beat: libmodbus on epoll, serving 34 registers from a flat array.
// With "fixed" it skips libmodbus and sends a ready answer, which shows what the kernel takes.
// Usage: libmodbus_server PORT [fixed]
#include <modbus.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace {

bool answer_fixed(int fd) {
  std::array<std::uint8_t, 9 + 2 * 34> frame{};
  if (recv(fd, frame.data(), frame.size(), 0) <= 0) {
    return false;
  }
  frame[5] = 3 + 2 * 34;
  frame[8] = 2 * 34;
  return send(fd, frame.data(), frame.size(), 0) == std::ssize(frame);
}

}  // namespace

int main(int argc, char** argv) {
  modbus_t* const context = argc >= 2 ? modbus_new_tcp("127.0.0.1", std::atoi(argv[1])) : nullptr;
  const int listener = context != nullptr ? modbus_tcp_listen(context, 64) : -1;
  if (listener < 0) {
    std::perror("libmodbus_server");
    return EXIT_FAILURE;
  }
  modbus_mapping_t* const registers = modbus_mapping_new(0, 0, 34, 0);
  const int poller = epoll_create1(0);
  const auto watch = [&](int fd) {
    epoll_event event{EPOLLIN, {.fd = fd}};
    epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event);
  };
  watch(listener);

  std::array<epoll_event, 64> events{};
  std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
  while (true) {
    const int ready = epoll_wait(poller, events.data(), events.size(), -1);
    for (int n = 0; n < ready; ++n) {
      const int fd = events[n].data.fd;
      if (fd == listener) {
        const int client = accept(listener, nullptr, nullptr);
        const int on = 1;
        setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        watch(client);
        continue;
      }
      if (argc == 3) {
        if (!answer_fixed(fd)) {
          close(fd);
        }
        continue;
      }
      modbus_set_socket(context, fd);
      const int length = modbus_receive(context, request.data());
      if (length < 0 || modbus_reply(context, request.data(), length, registers) < 0) {
        close(fd);
      }
    }
  }
}
