// Where each of a slave's signals is on each fieldbus.
#include "api/routes.hpp"
#include "asi/transfer/kind.hpp"

namespace asigw::api {
namespace {

using Columns = std::vector<gateway::SignalColumn>;

/// The bits that a host can use.
unsigned host_bits(const asi::Profile& profile, bool input) {
  using Kind = asi::TransferKind;
  const unsigned plain = input ? profile.input_bits() : profile.output_bits();
  switch (asi::transfer_kind(profile)) {
    case Kind::plain:
    case Kind::safety: return plain;
    case Kind::strings: return profile.id2 == 0 ? plain : 0;
    case Kind::serial: return profile.io == 7 ? plain & (input ? 0x3 : 0xC) : 0;
    case Kind::four_outputs: return 0xF;
    case Kind::ab_words: return !input && profile.id2 == 8 ? 0x4 : 0;
    default: return 0;
  }
}

/// `signal` has all but its number.
void add_slave_tags(nlohmann::json& tags, const Columns& columns, const nlohmann::json& slave,
                    gateway::Signal signal, const asi::Profile& profile) {
  const auto add = [&](const std::string& name) {
    nlohmann::json tag = slave;
    tag.update({{"direction", signal.input ? "in" : "out"}, {"signal", name}});
    for (const gateway::SignalColumn& column : columns) {
      if (const auto place = column.locate(signal); place || !signal.is_channel) {
        tag[std::string(column.name)] = place ? nlohmann::json(*place) : nullptr;
      }
    }
    tags.push_back(std::move(tag));
  };
  for (signal.number = 0; signal.number < 4; ++signal.number) {
    if ((host_bits(profile, signal.input) >> signal.number & 1) != 0) {
      add("D" + std::to_string(signal.number));
    }
  }
  const asi::WordLayout layout = asi::word_layout(profile);
  signal.is_channel = true;
  for (unsigned n = 0; n < (signal.input ? layout.inputs : layout.outputs); ++n) {
    signal.number = asi::first_channel(signal.address) + n;
    add("channel " + std::to_string(signal.number + 1));
  }
}

/// Of the projected slaves, and of those that are there without being projected.
nlohmann::json list_tags(gateway::Gateway& gateway, const Columns& columns) {
  nlohmann::json tags = nlohmann::json::array();
  for (const gateway::Circuit& circuit : gateway.circuits()) {
    const asi::Projection& projection = circuit.master().projection();
    const asi::Image& image = circuit.master().image();
    for (const asi::SlaveAddress address :
         (projection.projected | image.detected) & asi::SlaveList::operating()) {
      const nlohmann::json slave = {
          {"circuit", circuit.number()},
          {"slave", address.to_string()},
          {"name", gateway.store().settings().names.at(circuit.number() - 1)[address]}};
      const asi::Profile& profile =
          (projection.projected.has(address) ? projection.profiles : image.profiles)[address];
      for (const bool input : {true, false}) {
        add_slave_tags(tags, columns, slave,
                       {static_cast<unsigned>(circuit.number()), address, input}, profile);
      }
    }
  }
  return tags;
}

std::string csv_field(const nlohmann::json& value) {
  if (!value.is_string()) {
    return value.is_null() ? "" : value.dump();
  }
  const auto& text = value.get_ref<const std::string&>();
  const std::size_t first = text.find_first_not_of(' ');
  // A spreadsheet would run this as a formula.
  const bool formula =
      first != std::string::npos && std::string_view("=+-@").find(text[first]) != std::string::npos;
  std::string field = formula ? "\"'" : "\"";
  for (const char c : text) {
    field.append(c == '"' ? 2 : 1, c);
  }
  return field + '"';
}

std::string tags_as_csv(const nlohmann::json& tags, const Columns& columns) {
  std::vector<std::string> names = {"circuit", "slave", "name", "direction", "signal"};
  for (const gateway::SignalColumn& column : columns) {
    names.emplace_back(column.name);
  }
  // The byte-order mark tells Excel that names are UTF-8.
  std::string csv = "\xEF\xBB\xBF";
  const auto add_row = [&](const auto& field_of) {
    for (const std::string& column : names) {
      csv += field_of(column) + (column == names.back() ? "\r\n" : ",");
    }
  };
  add_row([](const std::string& column) { return column; });
  for (const nlohmann::json& tag : tags) {
    add_row(
        [&](const std::string& column) { return csv_field(tag.value(column, nlohmann::json())); });
  }
  return csv;
}

}  // namespace

void add_tags(Router& router, const Columns& columns) {
  router.add_json("GET", "/api/v1/tags", [columns](const Request& request) {
    return list_tags(request.gateway, columns);
  });
  router.add({"GET", "/api/v1/tags.csv",
              [columns](const Request& request, const Router::Responder& respond) {
                respond({200, tags_as_csv(list_tags(request.gateway, columns), columns),
                         "text/csv; charset=utf-8"});
              }});
}

}  // namespace asigw::api
