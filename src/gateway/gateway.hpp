#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <typeindex>

#include "asi/time.hpp"
#include "gateway/circuit.hpp"
#include "gateway/control.hpp"
#include "gateway/mirror_card.hpp"
#include "gateway/wait.hpp"

namespace asigw::gateway {

/// A number of a front end that the panel shows, and changes if it has `set`.
struct Adjustable {
  std::string label;  ///< up to 10 characters
  std::function<std::uint32_t()> get;
  std::function<void(std::uint32_t, asi::Completion)> set;
  std::vector<std::uint32_t> choices;  ///< ascending
  bool is_station_address = false;
  /// If it has one, the API offers it by this name, in multiples of `unit` up to the last choice.
  std::string_view key;
  std::uint32_t unit = 1;
  /// The value after a restart, if that can differ.
  std::function<std::uint32_t()> stored;
  std::string_view zero = "0";  ///< what the panel shows for it

  /// The next choice above (+1) or below (-1), going round.
  std::uint32_t step(std::uint32_t value, int direction) const;
};

/// What the gateway has once, whatever the number of circuits. None of it is stored.
struct SharedState {
  FlagMemory flag_memory{};
  bool buttons_locked = false;
  std::vector<Adjustable> adjustables;  ///< front ends add theirs when they start

  /// The gateway's one `Part`, for state that the folders above the model share.
  template <typename Part>
  Part& part() {
    std::shared_ptr<void>& found = parts_[typeid(Part)];
    if (!found) {
      found = std::make_shared<Part>();
    }
    return *static_cast<Part*>(found.get());
  }

 private:
  std::map<std::type_index, std::shared_ptr<void>> parts_;
};

/// The one model behind every front end.
class Gateway {
 public:
  Gateway(asi::Clock clock, store::Store& store, store::EventSink& events);
  Gateway(const Gateway&) = delete;
  Gateway& operator=(const Gateway&) = delete;

  /// Add all circuits before any front end starts.
  Circuit& add_circuit(asi::Line& line, const CircuitOptions& options);
  std::deque<Circuit>& circuits() { return circuits_; }
  const std::deque<Circuit>& circuits() const { return circuits_; }
  /// `index` counts from 0. Null if there is no such circuit.
  Circuit* find_circuit(std::size_t index) {
    return index < circuits_.size() ? &circuits_[index] : nullptr;
  }

  asi::Time now() const { return clock_(); }
  /// Brings every circuit and the store up to date, and returns the time.
  asi::Time poll();
  /// The circuits alone, before a host is served. It does nothing within half a transaction of the
  /// last time.
  asi::Time refresh();
  /// The part of `poll` that is not about circuits.
  void tend(asi::Time now);
  /// Ends the leases whose time was up at `heard_until`. What had arrived by then has been read.
  void expire(asi::Time heard_until);
  /// No lease lapses before this.
  asi::Time next_deadline() const;

  store::Store& store() { return store_; }
  store::EventSink& events() { return events_; }
  SharedState& shared() { return shared_; }
  Control& control() { return control_; }
  /// Logs something, about one circuit if `circuit` is not null.
  void report(store::Severity severity, std::string_view name, std::string text,
              const Circuit* circuit = nullptr);
  /// A completion that logs a failure as "<host> could not <action>: <why>". `action` is a literal.
  asi::Completion log_failure(const Circuit* circuit, const HostId& host, std::string_view action);

  /// It lasts as long as the gateway.
  Wait& add_wait(Wait::Part part) { return waits_.emplace_back(std::move(part), clock_, events_); }
  const std::deque<Wait>& waits() const { return waits_; }

  /// `host` counts as connected for as long as the token lives.
  std::shared_ptr<const HostId> announce(const HostId& host);
  /// Those that are connected or own outputs, each once.
  std::vector<HostId> connected_hosts() const;

  /// Whether `host` owns the outputs of any circuit.
  bool is_owner(const HostId& host) const;

  /// Switches every output off. Keep polling until `stopped`.
  void shut_down();
  /// Every line is silent, and no store is under way. With a slave that has been unplugged while
  /// it was on, or a disk that hangs, that never comes.
  bool stopped() const;

 private:
  void poll_circuits(asi::Time now);

  asi::Clock clock_;
  store::Store& store_;
  store::EventSink& events_;
  std::deque<Circuit> circuits_;
  SharedState shared_;
  Control control_{clock_, store_, events_, shared_.flag_memory};
  std::deque<Wait> waits_;
  MirrorCard card_{*this};
  std::shared_ptr<store::Store::Listener> listener_;
  std::vector<std::weak_ptr<const HostId>> announced_;
  asi::Time polled_at_ = asi::Time::min();
};

}  // namespace asigw::gateway
