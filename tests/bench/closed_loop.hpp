#pragma once

// A load that keeps one request under way on each connection, and prints answers per second.
// It checks every answer, and sleeps while it has none, as an ordinary client does.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace asigw::bench {

inline void require(bool condition, const char* what) {
  if (!condition) {
    std::fprintf(stderr, "load: %s\n", what);
    std::exit(EXIT_FAILURE);
  }
}

inline int connect_to(const char* port) {
  const sockaddr_in server{
      AF_INET, htons(static_cast<std::uint16_t>(std::atoi(port))), {htonl(INADDR_LOOPBACK)}};
  const int fd = socket(AF_INET, SOCK_STREAM, 0);
  const int on = 1;
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  require(connect(fd, reinterpret_cast<const sockaddr*>(&server), sizeof server) == 0,
          "cannot connect");
  return fd;
}

/// A Client has `fd`, `begin()` for its first request, `take_answer()` and `ask()`.
template <typename Client>
void run_closed_loop(int argc, char** argv) {
  require(argc == 4, "the arguments are PORT CONNECTIONS SECONDS");
  std::vector<Client> clients(std::atoi(argv[2]));
  const int poller = epoll_create1(0);
  for (Client& client : clients) {
    client.fd = connect_to(argv[1]);
    client.begin();
    epoll_event event{EPOLLIN | EPOLLET, {.ptr = &client}};
    epoll_ctl(poller, EPOLL_CTL_ADD, client.fd, &event);
  }

  const std::chrono::duration<double> duration(std::atof(argv[3]));
  const auto start = std::chrono::steady_clock::now();
  double answers = 0;
  std::array<epoll_event, 64> events{};
  while (std::chrono::steady_clock::now() - start < duration) {
    const int ready = epoll_wait(poller, events.data(), events.size(), -1);
    for (int n = 0; n < ready; ++n) {
      Client& client = *static_cast<Client*>(events[n].data.ptr);
      client.take_answer();
      client.ask();
      ++answers;
    }
  }
  std::printf("%.0f\n", answers / duration.count());
}

}  // namespace asigw::bench
