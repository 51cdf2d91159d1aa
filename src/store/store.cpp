#include "store/store.hpp"

#include <algorithm>
#include <utility>

namespace asigw::store {
namespace {

constexpr std::size_t max_waiting_updates = 256;

}  // namespace

Store::Store(SettingsFiles& files, base::Offload offload, base::Offload mirror_offload,
             EventSink& events)
    : files_(files), offload_(std::move(offload)), events_(events) {
  StorageReport report = files_.load();
  for (Event& event : report.events) {
    events_.report(std::move(event));
  }
  failure_ = std::move(report.failure);
  settings_ = files_.settings();
  if (MirrorFiles* const mirror = files_.mirror()) {
    mirror_.emplace(*mirror, files_.record(), std::move(mirror_offload),
                    [this] { end_mirror_wait(); });
  }
  if (!failure_.empty()) {
    // Nothing may take an unknown projection for configuration mode.
    for (asi::Projection& projection : settings_.circuits) {
      projection.mode = asi::Mode::protected_operation;
    }
  }
}

std::shared_ptr<Store::Listener> Store::listen(Listener listener) {
  std::erase_if(listeners_, [](const auto& entry) { return entry.expired(); });
  auto token = std::make_shared<Listener>(std::move(listener));
  listeners_.emplace_back(token);
  return token;
}

void Store::announce() {
  for (const auto& entry : listeners_) {
    if (const auto listener = entry.lock()) {
      (*listener)(updates_.front().mends);
    }
  }
}

/// It would change nothing now, nor after any of the waiting edits.
bool Store::needless(const Edit& edit) const {
  Settings then = settings_;
  const auto changes_nothing = [&] {
    Settings trial = then;
    return edit(trial).ok() && trial == then;
  };
  return failure_.empty() && changes_nothing() &&
         std::ranges::all_of(updates_, [&](const Update& waiting) {
           waiting.edit(then);
           return changes_nothing();
         });
}

void Store::enqueue(Update update) {
  if (updates_.size() >= max_waiting_updates) {
    update.done(asi::Outcome::refusal("too many changes are waiting for the disk"));
    return;
  }
  updates_.push_back(std::move(update));
  advance();
}

void Store::update(Edit edit, asi::Completion done) {
  if (!idle() && needless(edit)) {
    done({});
  } else {
    enqueue({std::move(edit), std::move(done)});
  }
}

void Store::replace(std::function<void(Settings&)> edit, asi::Completion done) {
  const auto checked = [edit = std::move(edit)](Settings& settings) {
    edit(settings);
    return settings.values.size() <= max_values
               ? asi::Outcome{}
               : asi::Outcome::refusal("there would be too many values");
  };
  enqueue({checked, std::move(done), true});
}

void Store::adopt(SettingsRecord record, std::function<asi::Outcome(const Settings&)> check,
                  asi::Completion done) {
  const auto adopted = std::make_shared<const SettingsRecord>(std::move(record));
  const auto edit = [adopted, check = std::move(check)](Settings& settings) {
    asi::Outcome outcome = check(settings);
    if (outcome.ok()) {
      settings = adopted->settings;
    }
    return outcome;
  };
  enqueue({edit, std::move(done), true, adopted});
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

/// Whether the draft no longer descends from the cards of our lineage, which it then must not
/// replace: after a factory reset, or if the card is ahead of us.
bool Store::forks() const {
  const bool card_ahead = mirror_ && mirror_->state().offer &&
                          mirror_->state().offer->lineage == files_.record().lineage;
  return card_ahead || (updates_.front().mends && draft_.in_factory_state());
}

void Store::advance() {
  while (!busy_ && !updates_.empty()) {
    busy_ = true;
    const bool mending = !failure_.empty() && updates_.front().mends;
    const auto adopted = updates_.front().adopted;
    draft_ = settings_;
    const asi::Outcome outcome = failure_.empty() || mending
                                     ? updates_.front().edit(draft_)
                                     : asi::Outcome::refusal("the stored settings are unusable");
    if (!outcome.ok() || (draft_ == settings_ && !mending && !adopted)) {
      if (outcome.ok() && updates_.front().mends) {
        announce();
      }
      complete(outcome);
    } else {
      offload_(
          [this, adopted, fork = forks()] {
            report_ = adopted ? files_.adopt(*adopted) : files_.save(draft_, fork);
          },
          [this] { saved(); });
    }
  }
}

void Store::saved() {
  ++saves_;
  for (Event& event : report_.events) {
    events_.report(std::move(event));
  }
  if (!report_.failure.empty()) {
    events_.report({Severity::error, "store_failed",
                    "settings not stored, the old ones stay in force: " + report_.failure});
    complete(asi::Outcome::refusal(disk_refused));
    advance();
    return;
  }
  settings_ = draft_;
  failure_.clear();
  announce();
  // Whoever has been told that it is stored may pull the card out next.
  const bool patient = mirror_ && !mirror_->behind();
  awaiting_mirror_ = true;
  if (mirror_) {
    mirror_->copy(files_.record());
  }
  if (!patient) {
    end_mirror_wait();
  }
}

void Store::end_mirror_wait() {
  if (std::exchange(awaiting_mirror_, false)) {
    mirror_deadline_ = asi::never;
    complete({});
    advance();
  }
}

void Store::poll(asi::Time now) {
  if (awaiting_mirror_) {
    mirror_deadline_ = std::min(mirror_deadline_, now + mirror_patience);
  }
  if (now >= mirror_deadline_) {
    end_mirror_wait();
  }
  if (!std::exchange(disk_hangs_, disk_hang_.lasts(!idle(), saves_, now)) && disk_hangs_) {
    events_.report({Severity::error, "store_hangs",
                    "the disk has not answered for 3 s: changes of settings are waiting for it"});
  }
}

void Store::complete(const asi::Outcome& outcome) {
  const asi::Completion done = std::move(updates_.front().done);
  updates_.pop_front();
  done(outcome);
  busy_ = false;
}

}  // namespace asigw::store
