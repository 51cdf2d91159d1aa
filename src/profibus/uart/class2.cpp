#include "profibus/uart/class2.hpp"

namespace asigw::profibus {
namespace {

constexpr std::uint8_t class2_master_sap = 50;
constexpr std::uint8_t idle_pdu = 0x48;
constexpr std::uint8_t resource_pdu = 0x56;
constexpr std::uint8_t initiate_pdu = 0x57;
constexpr std::uint8_t abort_pdu = 0x58;
// The class 2 layer's reasons for an abort.
constexpr std::uint8_t abort_bad_request = 0x12;
constexpr std::uint8_t abort_short_timeout = 0x16;

constexpr Time timeout_unit = std::chrono::milliseconds(10);
constexpr unsigned least_timeout = 10;
/// An Initiate up to its two addresses.
constexpr std::size_t initiate_head = 16;

constexpr std::string_view connection_timed_out = "fell silent, and its connection timed out";

}  // namespace

Reply Class2::serve(const Request& request, gateway::Arrival arrival, Payload& answer) {
  const Time now = arrival.earliest;
  if (request.ssap != class2_master_sap || options_.limits().record == 0) {
    return Reply::not_active;
  }
  if (request.dsap == resource_manager) {
    return initiate(request, now, answer);
  }
  const std::size_t index = resource_manager - 1U - request.dsap;
  if (index >= max_connections) {
    return Reply::not_active;
  }
  Connection& connection = connections_.at(index);
  if (!connection.records || connection.master != request.source) {
    return Reply::not_active;
  }
  connection.deadline = now + connection.timeout;
  connection.leases->heard(arrival);
  if (!connection.waiting.empty() && (request.data.empty() || connection.aborting)) {
    answer = connection.waiting;
    connection.waiting.clear();
    if (connection.aborting) {
      close(connection, "was refused");
    }
  } else if (request.data.empty()) {
    connection.records->take_answer(answer);
  } else if (request.data[0] == abort_pdu) {
    close(connection, "closed its connection");
  } else if (request.data[0] == idle_pdu) {
    connection.waiting.assign(request.data.first(1));
  } else {
    connection.waiting.clear();
    connection.records->request(request.data, arrival);
  }
  return Reply::data_low;
}

bool Class2::connected(const Request& request) const {
  unsigned sap = resource_manager;
  for (const Connection& connection : connections_) {
    --sap;
    if (connection.records && connection.master == request.source &&
        (request.dsap == sap || request.dsap == resource_manager)) {
      return true;
    }
  }
  return false;
}

Reply Class2::initiate(const Request& request, Time now, Payload& answer) {
  const ConstByteSpan pdu = request.data;
  auto* const free = std::ranges::find_if(connections_, [](const auto& c) { return !c.records; });
  if (pdu.empty() || pdu[0] != initiate_pdu || free == connections_.end()) {
    return Reply::not_active;
  }
  const bool whole = pdu.size() >= initiate_head && pdu.size() == initiate_head + pdu[13] + pdu[15];
  const unsigned timeout = whole ? base::word_of(pdu[4], pdu[5]) : 0;
  const auto sap = static_cast<unsigned>(resource_manager - 1 - (free - connections_.begin()));

  Connection& connection = *free;
  connection.master = request.source;
  const gateway::HostId host{
      "PROFIBUS", std::to_string(request.source) + " (class 2, SAP " + std::to_string(sap) + ")"};
  // The master sends Idle when the time has run out once.
  connection.timeout = 2 * std::max(timeout, least_timeout) * timeout_unit;
  connection.deadline = now + connection.timeout;
  connection.leases =
      std::make_unique<gateway::Leases>(host, connection.timeout, connection_timed_out);
  connection.records.emplace(
      gateway_, options_, host,
      [&connection](const gateway::Circuit&) { return connection.leases.get(); }, true);
  connection.aborting = timeout < least_timeout;

  Payload& reply = connection.waiting;
  if (connection.aborting) {
    reply.assign(
        std::array<std::uint8_t, 3>{abort_pdu, 0, whole ? abort_short_timeout : abort_bad_request});
    gateway_.report(store::Severity::warning, "profibus_bad_initiate",
                    "refused the Initiate [" + to_hex(pdu) + "] of " + host.to_string() +
                        ": expected both addresses, and a timeout of at least 10");
  } else {
    // Read and write, no profile, and the two addresses the other way round.
    reply.assign(std::array<std::uint8_t, 12>{
        initiate_pdu, static_cast<std::uint8_t>(options_.limits().record), 1, 0, 0, 0, 0, 0,
        pdu[14], pdu[15], pdu[12], pdu[13]});
    reply.append(pdu.last(pdu[15]));
    reply.append(pdu.subspan(initiate_head, pdu[13]));
  }
  answer.push(resource_pdu);
  answer.push(sap);
  answer.push_word(least_timeout);
  return Reply::data_low;
}

void Class2::close(Connection& connection, std::string_view why) {
  if (connection.records) {
    connection.records.reset();
    connection.leases->end(why);
  }
}

void Class2::expire(Time now) {
  for (Connection& connection : connections_) {
    if (now >= connection.deadline) {
      close(connection, connection_timed_out);
    }
  }
}

void Class2::close_all(std::string_view why) {
  for (Connection& connection : connections_) {
    close(connection, why);
  }
}

}  // namespace asigw::profibus
