#pragma once

#include <sys/epoll.h>
#include <sys/socket.h>

#include <memory>

#include "base/descriptor.hpp"
#include "net/stream_session.hpp"

namespace asigw::net {

/// Moves bytes between a socket and its session, without ever blocking.
struct Connection {
  std::uint64_t id = 0;
  base::Descriptor socket;
  std::unique_ptr<StreamSession> session;
  std::shared_ptr<const gateway::HostId> presence;
  bool more_input = false;  ///< the socket may hold more than the last `receive` took
  bool peer_finished = false;
  bool failed = false;

  /// `events` are those that epoll has reported.
  void receive(std::uint32_t events) {
    const auto space = session->input.space();
    failed = (events & EPOLLERR) != 0;
    more_input = space.empty();
    if (space.empty()) {
      return;
    }
    const ssize_t count = ::recv(socket.get(), space.data(), space.size(), MSG_DONTWAIT);
    if (count <= 0) {
      peer_finished = count == 0 || errno != EAGAIN;
      return;
    }
    session->input.commit(count);
    more_input = (events & (EPOLLRDHUP | EPOLLHUP)) != 0 || session->input.space().empty();
  }

  /// Sends the answers, all in one piece, and any more that fit once they are gone.
  void send() {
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

  /// It can do nothing until a command ends, or the peer reads.
  bool held_up() const { return session->waiting() || !session->output.data().empty(); }
  bool over() const { return failed || ((peer_finished || session->finished()) && !held_up()); }
};

}  // namespace asigw::net
