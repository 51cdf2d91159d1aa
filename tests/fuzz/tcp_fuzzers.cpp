// Modbus, the mailbox behind it, and EtherNet/IP.
#include "enip/originator.hpp"
#include "fuzz/fuzzer.hpp"
#include "support/modbus_client.hpp"

namespace asigw::fuzz {
namespace {

/// Does what a socket does for a session.
void feed(GatewayRig& rig, net::StreamSession& session, Input data) {
  if (session.finished()) {
    return;
  }
  data = data.first(std::min(data.size(), session.input.space().size()));
  std::ranges::copy(data, session.input.space().begin());
  session.input.commit(data.size(), rig.just_now());
  rig.run_until([&] {
    session.process();
    session.output.consume(session.output.data().size());
    return !session.waiting();
  });
}

void end_modbus(ModbusRig& rig) {
  rig.service.hosts.set_timeout_10ms(1);
  rig.gateway.expire(rig.now + long_silence);
  require_outputs_off(rig);
}

void end_enip(AdapterRig& rig) {
  rig.now += 1ms;
  rig.adapter.run(rig.now + long_silence);
  rig.gateway.expire(rig.now + long_silence);
  require_outputs_off(rig);
}

}  // namespace

/// Kinds: a PDU from one of two hosts, or bytes without a frame.
void modbus_tcp(Input input) {
  ModbusRig rig(plant());
  ModbusClient other = rig.connect("10.0.0.2");
  for (Step& step : steps_of(input)) {
    if (step.kind % 3 != 2) {
      step.data.insert(step.data.begin(),
                       {0, 0, 0, 0, 0, static_cast<std::uint8_t>(step.data.size() + 1), 1});
    }
    feed(rig, step.kind % 3 == 1 ? other.session : rig.plc.session, step.data);
    rig.run(3ms);
  }
  end_modbus(rig);
}

/// The kind is the room for the response. Every command must be answered, within that room.
void mailbox_commands(Input input) {
  GatewayRig rig(plant());
  const gateway::HostId host{"Test", "a"};
  gateway::Leases leases(host, asi::never, "fell silent");
  mailbox::CommandInterface commands(rig.gateway, host,
                                     [&](const gateway::Circuit&) { return &leases; });
  for (Step& step : steps_of(input)) {
    const std::size_t room = std::max(step.kind, 2U);
    step.data.resize(std::max<std::size_t>(step.data.size(), 2));
    std::optional<std::size_t> size;
    commands.execute(step.data, rig.just_now(), room,
                     [&](Input response) { size = response.size(); });
    rig.run_until([&] { return size.has_value(); });
    if (size > room) {
      throw std::logic_error("the response is longer than the mailbox");
    }
  }
  leases.end("has gone");
  require_outputs_off(rig);
}

/// Kinds: bytes on TCP, those with our session's handle put in, a datagram, a broadcast.
void encapsulation(Input input) {
  AdapterRig rig({}, plant());
  Originator plc(rig);
  for (Step& step : steps_of(input)) {
    if (step.kind % 4 == 1 && step.data.size() >= 8) {
      std::ranges::copy(bytes(le(plc.handle, 4)), step.data.begin() + 4);
    }
    if (step.kind % 4 < 2) {
      feed(rig, plc.session, step.data);
    } else {
      rig.adapter.receive_request({}, step.kind % 4 == 3, step.data);
    }
    rig.pass(3ms);
  }
  end_enip(rig);
}

/// Kinds: an unconnected request, a connected one, class 1 data, a whole class 1 datagram. The
/// connection is the last that was opened.
void cip_messages(Input input) {
  AdapterRig rig({}, plant());
  Originator plc(rig);
  std::uint32_t id = 0;
  unsigned count = 0;
  for (const Step& step : steps_of(input)) {
    if (step.kind % 4 == 0) {
      const Bytes answer = plc.send(plc.unconnected(hex(step.data)));
      if (answer.size() >= 48 && (answer[40] == 0xD4 || answer[40] == 0xDB) && answer[42] == 0) {
        id = number_at(answer, 44);
      }
    } else if (step.kind % 4 == 1) {
      plc.send(plc.connected(id, ++count, hex(step.data)));
    } else if (step.kind % 4 == 2) {
      plc.produce(id, hex(step.data));
    } else {
      rig.adapter.io.receive(enip::parse_ipv4("10.0.0.1"), step.data, rig.just_now());
    }
    if (plc.session.finished()) {
      break;
    }
    rig.pass(3ms);
  }
  end_enip(rig);
}

}  // namespace asigw::fuzz
