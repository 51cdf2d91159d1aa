#pragma once

#include <functional>
#include <list>
#include <memory>

#include "api/router.hpp"
#include "store/history.hpp"

namespace asigw::api {

/// The live stream, as server-sent events. Each event is made once, however many pages are open,
/// and only one circuit is described at a time, so that the loop is never held up for long.
class LiveStream {
 public:
  class Listener {
   public:
    virtual void deliver(const std::shared_ptr<const std::string>& events) = 0;

   protected:
    ~Listener() = default;
  };

  static constexpr std::size_t max_listeners = 32;

  LiveStream(const workshop::Workshop& workshop, const store::History& history);

  /// An event of this name is sent whenever what `describe` gives has changed.
  void add_source(std::string name, std::function<nlohmann::json()> describe);
  /// False if there are too many. A listener is dropped when it has been destroyed.
  bool subscribe(const std::shared_ptr<Listener>& listener);
  /// Call it every 100 ms.
  void tick();

 private:
  struct Source {
    std::string name;
    std::function<nlohmann::json()> describe;
    std::string last;
  };

  const workshop::Workshop& workshop_;
  const store::History& history_;
  std::vector<Source> sources_;
  std::list<std::weak_ptr<Listener>> listeners_;
  std::uint64_t last_record_ = 0;
  std::size_t ticks_ = 0;
};

}  // namespace asigw::api
