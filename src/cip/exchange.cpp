#include "cip/exchange.hpp"
#include "base/bits.hpp"

namespace asigw::cip {
namespace {

/// No class has an instance beyond the last slave of the last circuit.
constexpr std::uint32_t highest_instance = asi::SlaveAddress::count * store::max_circuits;

std::string describe_request(const Request& request) {
  return "service 0x" + base::hex_digits(request.service) + " on class 0x" +
         base::hex_digits(request.class_id) + ", instance " + std::to_string(request.instance) +
         (request.attribute ? ", attribute " + std::to_string(*request.attribute) : "");
}

const Attribute& find_attribute(const Object& object, std::uint32_t id) {
  const auto found = std::ranges::find_if(
      object.attributes, [&](const Attribute& row) { return id - row.first < row.count; });
  if (found == object.attributes.end()) {
    throw Refusal{Status::unknown_attribute, "the class has no such attribute"};
  }
  return *found;
}

/// The revision, the highest instance, and the number of instances.
void get_class_attribute(const Object& object, std::uint32_t id, const Call& call) {
  if (id < 1 || id > 3) {
    throw Refusal{Status::unknown_attribute,
                  "instance 0 is the class, with attributes 1 to 3; instances count from 1"};
  }
  std::array<std::uint32_t, 3> values = {object.revision, 0, 0};
  for (std::uint32_t instance = 1; instance <= highest_instance; ++instance) {
    if (object.has(call.device, instance)) {
      values[1] = instance;
      ++values[2];
    }
  }
  call.out.u16(values.at(id - 1));
}

void get_attribute(const Object& object, std::uint32_t id, Call& call) {
  if (call.instance == 0) {
    get_class_attribute(object, id, call);
    return;
  }
  const Attribute& attribute = find_attribute(object, id);
  call.index = id - attribute.first;
  attribute.get(call);
}

void set_attribute(const Object& object, std::uint32_t id, Call& call) {
  if (call.instance == 0) {
    throw Refusal{Status::not_settable, "instance 0 is the class; instances count from 1"};
  }
  const Attribute& attribute = find_attribute(object, id);
  if (attribute.set == nullptr) {
    throw Refusal{Status::not_settable, "the attribute can only be read"};
  }
  call.need_write_access();
  if (attribute.size != 0) {
    call.data = sized(call.data, attribute.size);
  }
  call.index = id - attribute.first;
  if (call.turn == gateway::Lease::Turn::later) {
    if (attribute.stop != nullptr) {
      attribute.stop(call);
    }
    return;
  }
  attribute.set(call);
  gateway::Leases& leases = call.host().leases;
  if (attribute.stop == attribute.set &&
      leases.limit().too_old(call.arrival, call.device.gateway.now())) {
    throw Refusal{Status::object_state_conflict, "it had waited too long to switch outputs on"};
  }
  leases.heard(call.arrival);
  if (call.origin.connected) {
    leases.answered(call.arrival);
  }
}

void get_attribute_list(const Object& object, Call& call) {
  Reader in(call.data);
  const std::size_t count = in.u16();
  sized(call.data, 2 + 2 * count);
  call.out.u16(count);
  std::string refused;
  for (std::size_t n = 0; n < count; ++n) {
    const std::uint16_t id = in.u16();
    Writer status(call.out.u16(id).zeros(2));
    try {
      get_attribute(object, id, call);
    } catch (const Refusal& refusal) {
      status.u16(static_cast<unsigned>(refusal.status));
      refused = "attribute " + std::to_string(id) + ": " + refusal.why;
    }
  }
  if (!refused.empty()) {
    throw Refusal{Status::attribute_list_error, refused};
  }
}

}  // namespace

void get_each_attribute(const Call& call, std::span<const Attribute> attributes) {
  Call each = call;
  for (const Attribute& attribute : attributes) {
    for (each.index = 0; each.index < attribute.count; ++each.index) {
      attribute.get(each);
    }
  }
}

std::uint32_t Call::value(std::uint32_t max) const {
  const std::uint64_t number = Reader(data).number(data.size());
  if (number > max) {
    throw Refusal{Status::bad_value, "it sent " + std::to_string(number) +
                                         "; send a value from 0 to " + std::to_string(max)};
  }
  return static_cast<std::uint32_t>(number);
}

asi::Completion Call::defer(std::string_view action) const {
  return exchange.defer(host(), action);
}

gateway::Outputs Call::outputs() const {
  Hosts::check_claim(host(), circuit());
  return host().leases.write(circuit(), arrival, turn);
}

void Call::need_write_access() const {
  if (!host().may_write) {
    throw Refusal{Status::privilege_violation, "it may only read; add its address to " +
                                                   std::string(device.options.settings) +
                                                   "allow_write"};
  }
}

Exchange::Exchange(Device& device, std::function<void()> wake)
    : device_(device), wake_(std::move(wake)) {}

void Exchange::run(Origin& origin, const Request& request, Writer& out) {
  result_ = {};
  Call call{device_, origin, *this, request.instance, 0, request.data, out, origin.arrival};
  const Writer before = out;
  dispatching_ = true;
  try {
    dispatch(request, call);
  } catch (Refusal& refusal) {
    result_ = std::move(refusal);
  }
  dispatching_ = false;
  if (waiting() && origin.connected) {
    debt_.emplace(origin.host->leases, origin.arrival);
  }
  if (!out.ok()) {
    out = before;
    result_ = {Status::reply_too_large, "the answer does not fit into the " +
                                            std::to_string(out.room()) +
                                            " bytes that are left; ask for less at a time"};
  }
  if (result_.status != Status::ok) {
    log(*origin.host, describe_request(request));
  }
}

void Exchange::foresee(Origin& origin, const Request& request, gateway::Arrival arrival) {
  if (request.service != service::set_attribute_single) {
    return;
  }
  Writer nothing({});
  Call call{device_,      origin,  *this,   request.instance,           0,
            request.data, nothing, arrival, gateway::Lease::Turn::later};
  try {
    dispatch(request, call);
  } catch (const Refusal&) {
    // It is refused, and logged, in its turn.
  }
}

void Exchange::refuse(const Origin& origin, Refusal refusal) {
  result_ = std::move(refusal);
  log(*origin.host, "a request");
}

void Exchange::dispatch(const Request& request, Call& call) {
  const auto found = std::ranges::find(device_.objects, request.class_id, &Object::id);
  if (found == device_.objects.end()) {
    throw Refusal{device_.options.unknown_object, "there is no such class"};
  }
  const Object& object = **found;
  if (request.instance != 0 && !object.has(device_, request.instance)) {
    throw Refusal{device_.options.unknown_object,
                  "the class has no such instance now, on a gateway with " +
                      std::to_string(device_.gateway.circuits().size()) + " circuit(s)"};
  }
  const bool get = request.service == service::get_attribute_single;
  const auto own = std::ranges::find(object.services, request.service, &Service::code);
  if (get || request.service == service::set_attribute_single) {
    if (!request.attribute) {
      throw Refusal{Status::bad_path, "the service needs an attribute in its path"};
    }
    (get ? get_attribute : set_attribute)(object, *request.attribute, call);
  } else if (request.service == service::get_attribute_list) {
    get_attribute_list(object, call);
  } else if (own != object.services.end() && (request.instance != 0 || own->on_class)) {
    call.attribute = request.attribute;
    own->run(call);
  } else if (request.service == service::get_attributes_all && request.instance == 0) {
    for (const std::uint32_t id : {1, 2, 3}) {
      get_class_attribute(object, id, call);
    }
  } else {
    throw Refusal{Status::unknown_service,
                  "the class has no such service; attributes are read with 0x0E and set with 0x10"};
  }
}

asi::Completion Exchange::defer(const Host& host, std::string_view action) {
  pending_ = std::make_shared<Exchange*>(this);
  return [pending = std::weak_ptr(pending_), action,
          log_failure =
              device_.gateway.log_failure(nullptr, host.id, action)](const asi::Outcome& outcome) {
    const auto alive = pending.lock();
    if (!alive || !(*alive)->dispatching_) {
      log_failure(outcome);
    }
    if (!alive) {
      return;
    }
    Exchange& self = **alive;
    if (self.debt_) {
      self.debt_->pay();
    }
    self.abandon();
    if (!outcome.ok()) {
      self.result_ = {outcome.code == asi::Code::out_of_range ? Status::bad_value
                                                              : Status::object_state_conflict,
                      "could not " + std::string(action) + ": " + outcome.text(),
                      {static_cast<std::uint16_t>(outcome.code)}};
    }
    if (!self.dispatching_) {
      self.wake_();
    }
  };
}

void Exchange::log(const Host& host, const std::string& request) {
  std::string status = "0x" + base::hex_digits(static_cast<unsigned>(result_.status));
  if (!result_.extended.empty()) {
    status += "/0x" + base::hex_digits(result_.extended.front(), 4);
  }
  // Apart, so that a tool that probes for objects cannot crowd a refused PLC out of the log.
  const bool connection = result_.status == Status::connection_failure;
  device_.gateway.report(
      store::Severity::warning, connection ? "connection_refused" : "request_refused",
      host.id.to_string() + " was refused " + request + " with " + status + ": " + result_.why);
}

}  // namespace asigw::cip
