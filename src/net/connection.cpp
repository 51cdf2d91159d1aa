#include "net/connection.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

namespace asigw::net {
namespace {

/// The kernel counts a connection's times in ticks of up to this.
constexpr asi::Time kernel_tick = std::chrono::milliseconds(10);

/// When the last byte so far has arrived, by the kernel's note of it. SO_TIMESTAMP would not do:
/// waiting segments are merged under the newest stamp, even that of a FIN.
gateway::Arrival last_data(int socket, gateway::Arrival window) {
  tcp_info info{};
  socklen_t size = sizeof info;
  if (window.latest - window.earliest <= kernel_tick ||
      ::getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size) != 0) {
    return window;
  }
  const asi::Time time = window.latest - std::chrono::milliseconds(info.tcpi_last_data_recv);
  const auto within = [&](asi::Time t) { return std::clamp(t, window.earliest, window.latest); };
  return {within(time - kernel_tick), within(time + kernel_tick)};
}

}  // namespace

void Connection::note_hang_up() {
  if (!std::exchange(peer_closing, true)) {
    session->hang_up();
  }
}

void Connection::receive(std::uint32_t events, const gateway::Pulse& pulse, asi::Time now) {
  const auto space = session->input.space();
  const gateway::Arrival window = inlet.look(pulse, now);
  failed = (events & EPOLLERR) != 0;
  if ((events & (EPOLLRDHUP | EPOLLHUP)) != 0) {
    note_hang_up();
  }
  more_input = space.empty();
  if (space.empty()) {
    return;
  }
  // Before the read, so that it is never the time of a later byte.
  const gateway::Arrival last = last_data(socket.get(), window);
  const ssize_t count = ::recv(socket.get(), space.data(), space.size(), MSG_DONTWAIT);
  peer_finished = count == 0 || (count < 0 && errno != EAGAIN);
  const bool emptied = count < std::ssize(space);
  if (count > 0) {
    session->input.commit(count, {window.earliest, last.latest}, emptied ? last : window);
    more_input = peer_closing || !emptied;
  } else if (peer_finished) {
    note_hang_up();
  }
  if (emptied) {
    inlet.emptied(now);
    backlog = 0;
  } else {
    follow_backlog(count, now);
  }
}

void Connection::follow_backlog(std::size_t count, asi::Time now) {
  if (backlog > count) {
    backlog -= count;
    return;
  }
  int waiting = 0;
  if (::ioctl(socket.get(), FIONREAD, &waiting) == 0) {
    inlet.read_up_to(waiting == 0 ? now : backlog_at);
    backlog = waiting;
    backlog_at = now;
  }
}

void Connection::send() {
  while (!session->output.data().empty()) {
    const auto output = session->output.data();
    const ssize_t count =
        ::send(socket.get(), output.data(), output.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count < 0) {
      failed = failed || errno != EAGAIN;
      return;
    }
    session->output.consume(count);
    if (!session->input.data().empty()) {
      session->process();
    }
  }
}

}  // namespace asigw::net
