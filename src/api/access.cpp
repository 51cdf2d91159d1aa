#include "api/access.hpp"

#include <crypt.h>
#include <sys/random.h>

#include <algorithm>
#include <memory>

#include "base/descriptor.hpp"
#include "base/json_field.hpp"

namespace asigw::api {
namespace {

constexpr std::size_t max_password = 200;
constexpr const char* no_password =
    "nothing can be changed over the network until a password is set: run asigwctl password on the "
    "gateway";

/// A board without a random generator has none for some seconds after it boots. The loop must not
/// be the one to wait for that.
void await_randomness() {
  char byte = 0;
  while (::getrandom(&byte, 1, 0) < 0 && errno == EINTR) {
  }
}

/// Five bits to a character, without those that are easily confused.
std::string random_text(std::size_t length) {
  std::string text(length, '\0');
  if (::getrandom(text.data(), length, 0) != static_cast<ssize_t>(length)) {
    base::throw_errno("cannot get random numbers");
  }
  for (char& c : text) {
    c = "abcdefghijkmnpqrstuvwxyz23456789"[c & 31];
  }
  return text;
}

/// Takes as long wherever the first difference is.
bool same_secret(std::string_view a, std::string_view b) {
  unsigned difference = a.size() == b.size() && !a.empty() ? 0 : 1;
  for (std::size_t n = 0; n < std::min(a.size(), b.size()); ++n) {
    difference |= static_cast<unsigned char>(a[n] ^ b[n]);
  }
  return difference == 0;
}

/// `setting` is a salt or an earlier hash. Empty on failure.
std::string hash_with(const std::string& password, const char* setting) {
  const auto scratch = std::make_unique<crypt_data>();
  const char* const hash =
      setting == nullptr ? nullptr
                         : crypt_rn(password.c_str(), setting, scratch.get(), sizeof *scratch);
  return hash == nullptr ? "" : hash;
}

std::string new_hash(const std::string& password) {
  std::array<char, CRYPT_GENSALT_OUTPUT_SIZE> salt{};
  // yescrypt, at the library's default cost.
  return hash_with(password, crypt_gensalt_rn("$y$", 0, nullptr, 0, salt.data(), salt.size()));
}

std::string password_in(const Request& request, std::size_t min_length) {
  const nlohmann::json body = request.json();
  const base::JsonField input(body);
  input.allow_keys({"password"});
  // The messages must not repeat it.
  std::string password =
      body.contains("password") && body["password"].is_string() ? body["password"] : "";
  if (password.size() < min_length || password.size() > max_password ||
      password.find('\0') != std::string::npos) {
    input.fail("password: expected text of " + std::to_string(min_length) + " to " +
               std::to_string(max_password) + " characters");
  }
  return password;
}

}  // namespace

Access::Access(Router& router, workshop::Workshop& workshop, base::Offload offload)
    : workshop_(workshop), gateway_(workshop.gateway()), offload_(std::move(offload)) {
  router.set_guard([this](const Caller& caller) -> std::optional<Response> {
    if (may_change(caller)) {
      return std::nullopt;
    }
    return has_password() ? Response::error(401, "log in first")
                          : Response::error(403, no_password);
  });
  router.add_json("GET", "/api/v1/session", [this](const Request& request) {
    return nlohmann::json{{"password_set", has_password()},
                          {"may_change", may_change(request.caller)}};
  });
  router.add({"POST", "/api/v1/session",
              [this](const auto& request, const auto& respond) { log_in(request, respond); },
              false});
  router.add_json("DELETE", "/api/v1/session", [this](const Request& request) {
    sessions_.remove_if(
        [&](const Session& session) { return same_secret(session.token, request.caller.token); });
    return nlohmann::json::object();
  });
  router.add({"PUT", "/api/v1/password", [this](const auto& request, const auto& respond) {
                set_password(request, respond);
              }});
}

std::string Access::make_temporary_password() { return temporary_password_ = random_text(12); }

bool Access::may_change(const Caller& caller) {
  const asi::Time now = gateway_.now();
  sessions_.remove_if(
      [&](const Session& session) { return now - session.used > session_idle_time; });
  for (Session& session : sessions_) {
    if (same_secret(session.token, caller.token)) {
      session.used = now;
      return true;
    }
  }
  return caller.local;
}

void Access::count_attempt(const std::string& peer) {
  const asi::Time now = gateway_.now();
  std::erase_if(attempts_, [&](const Attempt& attempt) {
    return now - attempt.time >= std::chrono::minutes(1);
  });
  if (attempts_.size() >= attempts_in_all ||
      std::ranges::count(attempts_, peer, &Attempt::peer) >= long{attempts_per_peer}) {
    throw HttpError(429, "too many attempts: wait a minute");
  }
  attempts_.push_back({peer, now});
}

void Access::log_in(const Request& request, const Router::Responder& respond) {
  if (!has_password()) {
    throw HttpError(403, no_password);
  }
  const std::string password = password_in(request, 1);
  count_attempt(request.caller.peer);
  if (stored_hash().empty()) {
    respond(open_session(request.caller, same_secret(password, temporary_password_)));
    return;
  }
  const auto hash = std::make_shared<std::string>(stored_hash());
  offload_(
      [password, hash] {
        *hash = hash_with(password, hash->c_str());
        await_randomness();
      },
      [this, hash, caller = request.caller, respond] {
        respond(open_session(caller, same_secret(*hash, stored_hash())));
      });
}

Response Access::open_session(const Caller& caller, bool password_right) {
  if (!password_right) {
    gateway_.report(store::Severity::warning, "login_failed",
                    caller.source() + " gave a wrong password");
    return Response::error(401, "wrong password");
  }
  if (sessions_.size() == max_sessions) {
    sessions_.pop_front();
  }
  sessions_.push_back({random_text(32), gateway_.now()});
  workshop_.note({caller.source()}, nullptr, "log in");
  return Response::json({{"token", sessions_.back().token}});
}

void Access::set_password(const Request& request, const Router::Responder& respond) {
  const auto secret = std::make_shared<std::string>(password_in(request, min_password));
  const auto store = [secret](store::Settings& settings) {
    settings.password_hash = *secret;
    return secret->empty() ? asi::Outcome::refusal("the password could not be hashed")
                           : asi::Outcome{};
  };
  const auto finish = [this, actor = request.actor(), respond](const asi::Outcome& outcome) {
    if (outcome.ok()) {
      sessions_.clear();
      temporary_password_.clear();
      workshop_.note(actor, nullptr, "set the password");
    }
    respond(Response::of(outcome));
  };
  offload_([secret] { *secret = new_hash(*secret); },
           [this, store, finish] { gateway_.store().update(store, finish); });
}

}  // namespace asigw::api
