#pragma once

#include <memory>

#include "base/descriptor.hpp"
#include "net/inlet.hpp"
#include "net/stream_session.hpp"

namespace asigw::net {

/// Moves bytes between a socket and its session, without ever blocking.
struct Connection {
  std::uint64_t id = 0;
  base::Descriptor socket;
  std::unique_ptr<StreamSession> session;
  std::shared_ptr<const gateway::HostId> presence;
  Inlet inlet;
  bool more_input = false;  ///< the socket may hold more than the last `receive` took
  bool peer_closing = false;
  bool peer_finished = false;  ///< and all that it sent has been read
  bool failed = false;
  /// For a socket that is never found empty: so many bytes were waiting at that time.
  std::size_t backlog = 0;
  asi::Time backlog_at{};

  /// `events` are those that epoll has reported.
  void receive(std::uint32_t events, const gateway::Pulse& pulse, asi::Time now);
  /// Sends the answers, all in one piece, and any more that fit once they are gone.
  void send();

  /// It can do nothing until a command ends, or the peer reads.
  bool held_up() const { return session->waiting() || !session->output.data().empty(); }
  bool over() const { return failed || ((peer_finished || session->finished()) && !held_up()); }

 private:
  void note_hang_up();
  void follow_backlog(std::size_t count, asi::Time now);
};

}  // namespace asigw::net
