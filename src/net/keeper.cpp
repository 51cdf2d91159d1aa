#include "net/keeper.hpp"

namespace asigw::net {

Keeper::Keeper(gateway::Runtime& runtime, Duty duty)
    : gateway_(runtime.gateway),
      duty_(std::move(duty)),
      wait_(gateway_.add_wait(duty_.part)),
      alarm_(runtime, [this] { ring(); }) {}

void Keeper::open() {
  duty_.open();
  open_ = true;
  if (duty_.check) {
    alarm_.ring_by(gateway_.now() + gateway::Wait::retry_interval);
  }
}

void Keeper::ring() {
  if (open_) {
    alarm_.ring_by(gateway_.now() + gateway::Wait::retry_interval);
    use(duty_.check);
  } else {
    start();
  }
}

void Keeper::fail(const std::string& why) {
  still_lacks(why);
  renew();
  duty_.close();
}

void Keeper::renew() {
  stop();
  alarm_.ring_by(gateway_.now() + gateway::Wait::retry_interval / 2);
}

void Keeper::stop() {
  open_ = false;
  alarm_.cancel();
}

}  // namespace asigw::net
