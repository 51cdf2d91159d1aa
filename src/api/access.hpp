#pragma once

#include <deque>
#include <list>

#include "api/router.hpp"
#include "base/offload.hpp"

namespace asigw::api {

/// Who may change things. On the Unix socket everybody may, since its permissions guard it. Over
/// TCP it takes a session, and a session takes the password.
class Access {
 public:
  static constexpr std::size_t min_password = 8;
  static constexpr std::size_t max_sessions = 16;
  static constexpr asi::Time session_idle_time = std::chrono::minutes(30);
  /// In any minute.
  static constexpr std::size_t attempts_per_peer = 5;
  static constexpr std::size_t attempts_in_all = 30;

  /// Adds its routes, and guards all others. Hashing is slow, and goes through `offload`.
  Access(Router& router, workshop::Workshop& workshop, base::Offload offload);

  /// Makes a password that holds while none is stored, and until the daemon stops.
  std::string make_temporary_password();

 private:
  struct Session {
    std::string token;
    asi::Time used{};
  };
  struct Attempt {
    std::string peer;
    asi::Time time{};
  };

  const std::string& stored_hash() const { return gateway_.store().settings().password_hash; }
  bool has_password() const { return !stored_hash().empty() || !temporary_password_.empty(); }
  bool may_change(const Caller& caller);
  void count_attempt(const std::string& peer);
  void log_in(const Request& request, const Router::Responder& respond);
  Response open_session(const Caller& caller, bool password_right);
  void set_password(const Request& request, const Router::Responder& respond);

  workshop::Workshop& workshop_;
  gateway::Gateway& gateway_;
  base::Offload offload_;
  std::string temporary_password_;
  std::list<Session> sessions_;
  std::deque<Attempt> attempts_;
};

}  // namespace asigw::api
