#include "profibus/application.hpp"

namespace asigw::profibus {
namespace {

constexpr Time clear_patience = std::chrono::seconds(1);

std::unique_ptr<gateway::Leases> leases_of(const std::string& master) {
  return std::make_unique<gateway::Leases>(gateway::HostId{"PROFIBUS", master}, asi::never,
                                           "fell silent, and its watchdog expired");
}

}  // namespace

Application::Application(gateway::Gateway& gateway, Options options)
    : options_(std::move(options)),
      context_{gateway, leases_of("of the DP chip"),
               [this](const gateway::Circuit&) {
                 return exchanging_ && !cleared_ ? context_.leases.get() : nullptr;
               },
               options_.mailbox_trigger},
      address_(gateway, options_.address),
      layout_((options_.layout == Generation::v3 ? make_layout_v3 : make_layout_1999)(context_)),
      configuration_(layout_->default_configuration()) {
  for (const Identifier& id : parse_identifiers(configuration_)) {
    sizes_ = {sizes_.inputs + id.sizes.inputs, sizes_.outputs + id.sizes.outputs};
  }
  set_watchdog({});
  layout_->poll(false);
  gateway.shared().adjustables.push_back(address_.adjustable());
}

void Application::warn(std::string_view name, const std::string& text) {
  gateway().report(store::Severity::warning, name, text);
}

bool Application::set_parameters(ConstByteSpan telegram, const std::string& master) {
  leave("sent new parameters");
  context_.leases = leases_of(master);
  set_watchdog({});
  try {
    check_standard_bytes(telegram);
    layout_->set_parameters(telegram.subspan(prm::size));
  } catch (const Rejected& error) {
    warn("profibus_bad_parameters",
         "refused the Set_Prm of " + context_.host().to_string() + ": " + error.what());
    return false;
  }
  if ((telegram[0] & prm::watchdog_on) == 0) {
    const auto limit = options_.fallback_watchdog.count() / 1000;
    warn("watchdog_changed",
         context_.host().to_string() + " has switched the DP watchdog off: its outputs will " +
             (limit == 0 ? "stay on if it falls silent"
                         : "go off after " + std::to_string(limit) + " ms of silence"));
  }
  return true;
}

void Application::check_standard_bytes(ConstByteSpan telegram) const {
  const std::size_t most = options_.limits().parameters;
  if (telegram.size() < prm::size || telegram.size() > most) {
    throw Rejected("it has " + std::to_string(telegram.size()) + " bytes; expected 7 to " +
                   std::to_string(most));
  }
  if (const unsigned ident = base::word_of(telegram[4], telegram[5]); ident != options_.ident) {
    throw Rejected("bytes 5 and 6, the ident number, are " + hex_word(ident) + "; expected " +
                   hex_word(options_.ident));
  }
  if ((telegram[0] & prm::reserved) != 0) {
    throw Rejected("byte 1 is " + base::hex_digits(telegram[0]) +
                   "; expected its bits 0 to 2 clear");
  }
  if ((telegram[0] & prm::watchdog_on) != 0 && (telegram[1] == 0 || telegram[2] == 0)) {
    throw Rejected("bytes 2 and 3, the watchdog's factors, are " + to_hex(telegram.subspan(1, 2)) +
                   "; expected 01 to FF each");
  }
  if (address_.value() == unassigned_address) {
    throw Rejected("the station has address 126; expected Set_Slave_Address first");
  }
}

Time Application::watchdog_base() const {
  return std::chrono::milliseconds((layout_->dpv1_status() & prm::watchdog_in_ms) != 0 ? 1 : 10);
}

void Application::set_watchdog(Time watchdog) {
  const Time limit = watchdog != Time{} ? watchdog : options_.fallback_watchdog;
  context_.leases->set_limit(
      context_.leases->limit().changed_to(limit != Time{} ? limit : asi::never, gateway().now()));
}

void Application::heard(gateway::Arrival arrival) {
  active_at_ = std::max(active_at_, arrival.earliest);
  context_.leases->heard(arrival);
}

bool Application::configure(ConstByteSpan telegram) {
  try {
    if (!exchanging_) {
      start_exchange(telegram);
    } else if (!std::ranges::equal(telegram, configuration_)) {
      throw Rejected("data exchange is running; expected " + to_hex(configuration_) +
                     " again, or Set_Prm first");
    }
    return true;
  } catch (const Rejected& error) {
    warn("profibus_bad_configuration", "refused the Chk_Cfg [" + to_hex(telegram) + "] of " +
                                           context_.host().to_string() + ": " + error.what());
    leave("sent a bad configuration");
    return false;
  }
}

void Application::start_exchange(ConstByteSpan telegram) {
  const Limits limits = options_.limits();
  if (telegram.size() > limits.configuration) {
    throw Rejected("it has " + std::to_string(telegram.size()) + " bytes; expected at most " +
                   std::to_string(limits.configuration));
  }
  std::vector<Window> windows = layout_->configure(parse_identifiers(telegram));
  Sizes sizes;
  for (const Window& window : windows) {
    sizes = {sizes.inputs + window.sizes.inputs, sizes.outputs + window.sizes.outputs};
  }
  if (sizes == Sizes{} || sizes.inputs > limits.data.inputs ||
      sizes.outputs > limits.data.outputs) {
    throw Rejected("the modules have " + std::to_string(sizes.inputs) + " input and " +
                   std::to_string(sizes.outputs) + " output bytes; expected some, and at most " +
                   std::to_string(limits.data.inputs) + " and " +
                   std::to_string(limits.data.outputs));
  }
  if (const gateway::Circuit* const circuit = blocked(windows)) {
    throw Rejected(circuit->ownership().owners().front().to_string() +
                   " owns the outputs of circuit " + std::to_string(circuit->number()) +
                   "; expected only inputs for that circuit until it lets go");
  }

  configuration_.assign(telegram.begin(), telegram.end());
  sizes_ = sizes;
  windows_ = std::move(windows);
  exchanging_ = true;
  presence_ = gateway().announce(context_.host());
  cleared_ = false;
  active_at_ = gateway().now();
  if (clear_until_) {
    const Time watchdog = context_.leases->limit().length();
    clear_until_ = active_at_ + clear_patience + (watchdog == asi::never ? Time{} : 3 * watchdog);
  }
  gateway().report(store::Severity::info, "profibus_exchange_started",
                   context_.host().to_string() + " exchanges " + std::to_string(sizes.inputs) +
                       " input and " + std::to_string(sizes.outputs) + " output bytes");
  for (const Window& window : windows_) {
    if (window.drives != nullptr) {
      context_.leases->claim(*window.drives);
    }
  }
  if ((layout_->dpv1_status() & prm::dpv1_on) != 0) {
    class1_.emplace(gateway(), options_, context_.host(), context_.claim, false);
  }
  layout_->start();
  layout_->poll(true);
}

const gateway::Circuit* Application::blocked(const std::vector<Window>& windows) const {
  const auto found = std::ranges::find_if(windows, [this](const Window& window) {
    return window.drives != nullptr && !window.drives->ownership().open_to(context_.host());
  });
  return found == windows.end() ? nullptr : found->drives;
}

void Application::clear_windows(bool all) {
  for (const Window& window : windows_) {
    if (window.clear && (all || !window.outlasts_connection)) {
      window.clear();
    }
  }
}

void Application::leave(std::string_view why) {
  if (std::exchange(exchanging_, false)) {
    warn("profibus_exchange_ended",
         "data exchange has ended: " + context_.host().to_string() + " " + std::string(why));
    context_.leases->end(why);
    clear_windows(false);
    clear_until_ = cleared_ ? Time{} : clear_until_;
    windows_.clear();
    class1_.reset();
    presence_.reset();
    layout_->poll(false);
  }
  layout_->set_parameters({});
}

/// A master that reconnects in Clear sends zeros before it broadcasts Clear again, which it does
/// within three watchdog times. They must not count as falling flags.
bool Application::may_be_clear(ConstByteSpan outputs) {
  if (clear_until_ &&
      (gateway().now() >= *clear_until_ || std::ranges::count(outputs, 0) != std::ssize(outputs))) {
    clear_until_.reset();
  }
  return clear_until_.has_value();
}

void Application::take_outputs(ConstByteSpan outputs, gateway::Arrival arrival) {
  if (may_be_clear(outputs)) {
    return;
  }
  context_.arrival = arrival;
  const bool stale = context_.leases->limit().too_old(arrival, gateway().now());
  for (const Window& window : windows_) {
    // A forced output test may have taken the circuit for a while.
    if (window.write && window.sizes.outputs != 0 &&
        (window.drives == nullptr ? !stale : context_.leases->claim(*window.drives))) {
      window.write(outputs.first(window.sizes.outputs));
    }
    outputs = outputs.subspan(window.sizes.outputs);
  }
}

void Application::set_clear(bool clear) {
  if (!std::exchange(cleared_, clear) && clear) {
    context_.leases->switch_off("is in its Clear state");
    clear_until_.reset();
    clear_windows(true);
  }
}

void Application::read_inputs(Payload& inputs) {
  inputs.clear();
  for (const Window& window : windows_) {
    const ByteSpan place = inputs.grow(window.sizes.inputs);
    if (window.read && !place.empty()) {
      window.read(place);
    }
  }
}

bool Application::update_diagnosis() {
  Diagnosis fresh;
  if (exchanging_) {
    layout_->diagnose(fresh);
  }
  const bool frozen = layout_->diagnosis_frozen() && fresh.extended == diagnosis_.extended &&
                      fresh.data.size() == diagnosis_.data.size();
  if (frozen || fresh == diagnosis_) {
    return false;
  }
  diagnosis_ = fresh;
  return true;
}

void Application::poll(Time now, bool watched) {
  if (exchanging_ && !watched && options_.fallback_watchdog != Time{} &&
      now >= active_at_ + options_.fallback_watchdog &&
      (sizes_.outputs != 0 || context_.leases->any() || context_.leases->lapsed())) {
    leave("fell silent with the DP watchdog off");
  }
  layout_->poll(exchanging_);
}

}  // namespace asigw::profibus
