#include "store/store.hpp"

namespace asigw::store {
namespace {

constexpr std::size_t max_waiting_updates = 256;

}  // namespace

Store::Store(SettingsFiles& files, base::Offload offload, EventSink& events)
    : files_(files), offload_(std::move(offload)), events_(events) {
  StorageReport report = files_.load();
  for (Event& event : report.events) {
    events_.report(std::move(event));
  }
  failure_ = std::move(report.failure);
  settings_ = files_.settings();
  if (!failure_.empty()) {
    // Nothing may take an unknown projection for configuration mode.
    for (asi::Projection& projection : settings_.circuits) {
      projection.mode = asi::Mode::protected_operation;
    }
  }
}

void Store::enqueue(Update update) {
  if (updates_.size() >= max_waiting_updates) {
    update.done(asi::Outcome::refusal("too many changes are waiting for the disk"));
    return;
  }
  updates_.push_back(std::move(update));
  advance();
}

void Store::update(Edit edit, asi::Completion done) { enqueue({std::move(edit), std::move(done)}); }

void Store::replace(std::function<void(Settings&)> edit, asi::Completion done) {
  const auto checked = [edit = std::move(edit)](Settings& settings) {
    edit(settings);
    return settings.values.size() <= max_values
               ? asi::Outcome{}
               : asi::Outcome::refusal("there would be too many values");
  };
  enqueue({checked, std::move(done), true});
}

void Store::set_value(std::string name, std::uint32_t value, std::uint32_t fallback,
                      asi::Completion done) {
  update(
      [name = std::move(name), value, fallback](Settings& settings) {
        settings.set_value(name, value, fallback);
        return asi::Outcome{};
      },
      std::move(done));
}

void Store::advance() {
  while (!busy_ && !updates_.empty()) {
    busy_ = true;
    const bool mending = !failure_.empty() && updates_.front().mends;
    draft_ = settings_;
    const asi::Outcome outcome = failure_.empty() || mending
                                     ? updates_.front().edit(draft_)
                                     : asi::Outcome::refusal("the stored settings are unusable");
    if (!outcome.ok() || (draft_ == settings_ && !mending)) {
      complete(outcome);
    } else {
      offload_([this] { report_ = files_.save(draft_); }, [this] { saved(); });
    }
  }
}

void Store::saved() {
  for (Event& event : report_.events) {
    events_.report(std::move(event));
  }
  if (report_.failure.empty()) {
    settings_ = draft_;
    failure_.clear();
    if (listener_) {
      listener_();
    }
    complete({});
  } else {
    events_.report({Severity::error, "store_failed",
                    "settings not stored, the old ones stay in force: " + report_.failure});
    complete(asi::Outcome::refusal(disk_refused));
  }
  advance();
}

void Store::complete(const asi::Outcome& outcome) {
  const asi::Completion done = std::move(updates_.front().done);
  updates_.pop_front();
  done(outcome);
  busy_ = false;
}

}  // namespace asigw::store
