#include "enip/forward_open.hpp"

#include "base/bits.hpp"
#include "cip/message.hpp"

namespace asigw::enip {
namespace {

using Type = Direction::Type;

constexpr std::size_t count_size = 2;
constexpr std::size_t run_header_size = 4;

void read_direction(cip::Reader& in, bool large, Direction& direction) {
  direction.rpi = asi::Time(in.u32());
  const std::uint32_t parameters = large ? in.u32() : in.u16();
  const std::uint32_t flags = large ? parameters >> 16 : parameters;
  direction.size = parameters & (large ? 0xFFFF : 0x1FF);
  direction.priority = flags >> 10 & 3;
  direction.type = static_cast<Type>(flags >> 13 & 3);
  direction.redundant_owner = (flags & 0x8000) != 0;
}

/// What holds for both classes.
cip::Path check_common(const ForwardOpen& request, const cip::Device& device) {
  const auto path = cip::Path::parse(request.path);
  if (!path) {
    refuse_connection(0x0315, "its connection path has a segment that is cut short or unknown");
  }
  if (path->routed) {
    throw cip::no_such_port();
  }
  if (path->key) {
    path->key->check(device.options.identity, cip::Status::connection_failure);
  }
  if (request.to_target.type == Type::null && request.to_originator.type == Type::null) {
    refuse_connection(0x0132, "a null Forward_Open has nothing to configure here; leave it out");
  }
  if (request.to_target.type != Type::point_to_point) {
    refuse_connection(0x0123, "make the O->T connection point to point");
  }
  if (request.to_originator.type != Type::point_to_point &&
      (request.to_originator.type != Type::multicast || request.is_class_3())) {
    refuse_connection(0x0124, "make the T->O connection point to point, or multicast for I/O");
  }
  if (request.to_target.redundant_owner) {
    refuse_connection(0x0125, "there are no redundant owners; make it an exclusive owner");
  }
  if (request.multiplier > 7) {
    refuse_connection(0x0108, "choose a time-out multiplier from 4 to 512");
  }
  return *path;
}

void check_rpi(asi::Time rpi, asi::Time max) {
  if (rpi < min_rpi || rpi > max) {
    refuse_connection(
        0x0111, "its RPI is " + std::to_string(rpi.count()) + " us; choose one from 1 ms to 10 s");
  }
}

void check_size(const Direction& direction, std::uint16_t extended, std::uint32_t instance,
                const cip::Assembly* assembly, std::size_t header) {
  const std::size_t data = assembly != nullptr ? assembly->size : 0;
  if (direction.size != data + header) {
    const cip::Part last = assembly != nullptr ? assembly->parts.back() : cip::Part{};
    const std::size_t mailbox = last.size + direction.size - data - header;
    const bool other_mailbox =
        last.kind == cip::Part::Kind::long_mailbox && (mailbox == 36 || mailbox == 38);
    throw cip::Refusal{
        cip::Status::connection_failure,
        "it asks for a connection size of " + std::to_string(direction.size) +
            "; set the size of instance " + std::to_string(instance) + " to " +
            std::to_string(data) + " bytes (" + std::to_string(data + header) +
            " with the header)" +
            (other_mailbox ? R"(, or configure "long_mailbox": )" + std::to_string(mailbox) : ""),
        {extended, static_cast<std::uint16_t>(data + header)}};
  }
}

bool is_heartbeat_size(std::size_t size) {
  return size % 2 == 0 && size <= count_size + run_header_size;
}

/// One of our instances that has the size that is asked for, our own ones first.
std::uint32_t likely_instance(const cip::Device& device, const Direction& direction, bool output) {
  if (output && is_heartbeat_size(direction.size)) {
    return input_only_point;
  }
  const std::size_t header = count_size + (output ? run_header_size : 0);
  std::uint32_t found = 0;
  for (const cip::Assembly& each : device.assemblies) {
    const bool better =
        found == 0 || (found < input_only_point && each.instance > input_only_point);
    // Many have the size of the safety monitors' control bytes, and no guess may set those.
    const bool control = output && each.parts[0].kind == cip::Part::Kind::safety;
    if (each.output == output && each.size + header == direction.size && better && !control) {
      found = each.instance;
    }
  }
  return found != 0 ? found : output ? 136 : 100;
}

const cip::Assembly& assembly_at(const cip::Device& device, std::uint32_t instance,
                                 const Direction& direction, bool output) {
  const cip::Assembly* const assembly = device.find_assembly(instance);
  if (assembly != nullptr && assembly->output == output) {
    return *assembly;
  }
  const std::string number = std::to_string(instance);
  const std::uint32_t target = device.options.instance_for(instance);
  std::string advice =
      "try " + std::to_string(assembly != nullptr ? assembly->partner
                                                  : likely_instance(device, direction, output));
  if (target != instance) {
    advice = "ethernet_ip.aliases maps it to " + std::to_string(target);
  } else if (assembly == nullptr && instance >= 100 && instance <= 171) {
    advice = "it needs two";
  } else if (instance < 100 || instance > 171) {
    advice += ", or keep the project and map it in ethernet_ip.aliases, as in {\"" + number +
              "\": " + std::to_string(likely_instance(device, direction, output)) + "}";
  }
  refuse_connection(output ? 0x012A : 0x012B, "instance " + number + " is no " +
                                                  (output ? "output" : "input") +
                                                  " assembly of a gateway with " +
                                                  std::to_string(device.gateway.circuits().size()) +
                                                  " circuit(s); " + advice);
}

void check_configuration(const cip::Path& path) {
  if (path.class_id != 0x04 || path.point_count < 2 || path.attribute) {
    refuse_connection(0x0315, "its path needs class 4, and an output and an input instance");
  }
  if (path.point_count == 3 && path.points[0] > 255) {
    refuse_connection(0x0129, "choose a configuration instance from 0 to 255");
  }
  if (!path.configuration.empty()) {
    throw cip::Refusal{cip::Status::connection_failure,
                       "it sent " + std::to_string(path.configuration.size()) +
                           " bytes of configuration; set the configuration size to 0",
                       {0x0126, 0}};
  }
}

}  // namespace

void refuse_connection(std::uint16_t extended, std::string why) {
  throw cip::Refusal{cip::Status::connection_failure, std::move(why), {extended}};
}

ForwardOpen ForwardOpen::parse(cip::ConstByteSpan data, bool large) {
  cip::Reader in(data);
  ForwardOpen request;
  in.u16();  // the time-out, which matters only on a route
  request.to_target.id = in.u32();
  request.to_originator.id = in.u32();
  request.triad = Triad::read(in);
  request.multiplier = in.u32() & 0xFF;
  read_direction(in, large, request.to_target);
  read_direction(in, large, request.to_originator);
  request.transport = in.u8();
  const std::size_t path_size = 2U * in.u8();
  request.path = cip::sized(data, (large ? 40 : 36) + path_size).last(path_size);
  return request;
}

void ForwardOpen::check_class_3(const cip::Device& device) const {
  const cip::Path target = check_common(*this, device);
  if ((transport & 0x80) == 0) {
    refuse_connection(0x0103, "a class 3 connection needs the gateway as its server: use 0xA3");
  }
  if (target.class_id != 0x02 || target.point_count != 1 || target.points[0] != 1) {
    refuse_connection(0x0315, "a class 3 connection goes to class 2, instance 1");
  }
  check_rpi(to_target.rpi, asi::never);
  if (std::min(to_target.size, to_originator.size) < count_size + cip::MessageServer::min_room ||
      std::max(to_target.size, to_originator.size) > cip::MessageServer::max_size) {
    throw cip::Refusal{cip::Status::connection_failure,
                       "choose connection sizes from 10 to 4096 bytes",
                       {0x0109, cip::MessageServer::max_size}};
  }
}

IoPlan ForwardOpen::check_class_1(const cip::Device& device) const {
  const unsigned trigger = transport >> 4 & 7;
  if ((transport & 0xF) != 1 || trigger > 2) {
    refuse_connection(0x0103, "its transport is 0x" + base::hex_digits(transport) +
                                  "; use class 1, cyclic or change of state, or class 3");
  }
  const cip::Path ends = check_common(*this, device);
  check_configuration(ends);

  // To trigger on the application is to send when the inputs have changed.
  IoPlan plan{.change_of_state = trigger != 0};
  const std::uint32_t output = ends.points.at(ends.point_count - 2);
  const std::uint32_t point = device.options.instance_for(output);
  if (point == input_only_point || point == listen_only_point) {
    plan.role = point == input_only_point ? Role::input_only : Role::listen_only;
  } else {
    plan.outputs = &assembly_at(device, output, to_target, true);
  }
  const std::uint32_t input = ends.points.at(ends.point_count - 1);
  plan.inputs = &assembly_at(device, input, to_originator, false);
  const bool owner = plan.outputs != nullptr;
  if (owner) {
    check_size(to_target, 0x0127, output, plan.outputs, count_size + run_header_size);
  } else if (!is_heartbeat_size(to_target.size)) {
    check_size(to_target, 0x0127, output, nullptr, count_size);
  }
  check_size(to_originator, 0x0128, input, plan.inputs, count_size);
  check_rpi(to_target.rpi, owner ? max_rpi : asi::never);
  check_rpi(to_originator.rpi, max_rpi);

  plan.inhibit = ends.inhibit_ms ? asi::Time(1000 * *ends.inhibit_ms) : to_originator.rpi / 4;
  if (plan.change_of_state && plan.inhibit > to_originator.rpi) {
    refuse_connection(0x011B, "make the production inhibit time shorter than the RPI");
  }
  return plan;
}

}  // namespace asigw::enip
