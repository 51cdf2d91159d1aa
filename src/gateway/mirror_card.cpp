#include "gateway/mirror_card.hpp"

#include "gateway/gateway.hpp"

namespace asigw::gateway {

MirrorCard::MirrorCard(Gateway& gateway) : gateway_(gateway), mirror_(gateway.store().mirror()) {
  if (mirror_ != nullptr) {
    wait_ = &gateway.add_wait({"mirror", "mirror_back", "the mirror is usable"});
  }
}

void MirrorCard::poll(asi::Time now) {
  if (mirror_ == nullptr || next_look_ == asi::never) {
    return;
  }
  if (mirror_->hangs(now)) {
    wait_->lacks("mirror_hangs",
                 "the mirror has not answered for 3 s, and is out of date until it does",
                 store::Severity::warning);
  } else if (!mirror_->behind() && !taking_ &&
             std::exchange(looks_seen_, mirror_->looks()) != looks_seen_) {
    show();
  }
  if (now >= next_look_) {
    next_look_ = now + Wait::retry_interval;
    mirror_->look();
  }
}

void MirrorCard::show() {
  const store::MirrorState& state = mirror_->state();
  if (state.trouble.empty()) {
    wait_->ends();
  } else if (!state.offer) {
    wait_->lacks("settings_copy_failed", state.trouble, store::Severity::warning);
  } else if (const auto why = obstacle(gateway_.store().settings()); !why.empty()) {
    wait_->lacks("mirror_foreign", state.trouble + std::string(why));
  } else {
    take(*state.offer);
  }
}

std::string_view MirrorCard::obstacle(const store::Settings& settings) const {
  if (!gateway_.store().failure().empty()) {
    return ", and is left alone. Take out the card or delete the files that you do not want, and "
           "restart. A factory reset takes the card's";
  }
  if (!settings.in_factory_state()) {
    return ", and is left alone. To use them, reset this gateway to the factory state. To keep "
           "its own, delete the settings files on the mirror";
  }
  const auto owned = [](const Circuit& circuit) { return !circuit.ownership().owners().empty(); };
  return std::ranges::any_of(gateway_.circuits(), owned)
             ? ". They are taken when no host owns outputs: stop the PLC"
             : "";
}

void MirrorCard::take(const store::SettingsRecord& record) {
  taking_ = true;
  // In protected mode, a program that has been waiting would start.
  gateway_.control().stop();
  gateway_.store().adopt(
      record,
      [this](const store::Settings& settings) {
        return obstacle(settings).empty() ? asi::Outcome{}
                                          : asi::Outcome::refusal("the gateway is in use");
      },
      [this](const asi::Outcome& outcome) {
        taking_ = false;
        const std::string mirror = "the mirror " + mirror_->directory();
        if (outcome.ok()) {
          gateway_.report(store::Severity::warning, "settings_restored",
                          "settings restored from " + mirror +
                              ", which came late; no control program is started");
        } else {
          wait_->lacks("mirror_foreign",
                       "the settings on " + mirror + " are not taken yet: " + outcome.text());
        }
      });
}

}  // namespace asigw::gateway
