#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "asi/time.hpp"
#include "store/event.hpp"

namespace asigw::gateway {

/// Whether a part of the gateway lacks something that may yet come: a device, an address, a card.
/// It logs each change, and the status lists those that wait.
class Wait {
 public:
  /// Whatever is awaited is looked for at least this often.
  static constexpr asi::Time retry_interval = std::chrono::seconds(1);

  struct Part {
    std::string key;  ///< in the status, such as "profibus"
    std::string_view back_event;
    std::string back_text;  ///< such as "PROFIBUS has its device"
    int circuit = 0;
  };

  Wait(Part part, const asi::Clock& clock, store::EventSink& events)
      : part_(std::move(part)), clock_(clock), events_(events) {}

  /// Logs the reason, unless it is the same as before. Without an event's name it logs nothing.
  void lacks(std::string_view event, std::string_view reason,
             store::Severity severity = store::Severity::error);
  void ends();

  bool waiting() const { return since_.has_value(); }
  const std::string& key() const { return part_.key; }
  const std::string& reason() const { return reason_; }
  /// In whole seconds.
  std::int64_t duration() const;

 private:
  Part part_;
  const asi::Clock& clock_;
  store::EventSink& events_;
  std::optional<asi::Time> since_;
  std::string reason_;
};

}  // namespace asigw::gateway
