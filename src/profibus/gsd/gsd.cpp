#include "profibus/gsd/gsd.hpp"

#include "profibus/gsd/writer.hpp"
#include "profibus/uart/class2.hpp"
#include "profibus/v1999/parameters.hpp"
#include "profibus/v3/modules.hpp"
#include "profibus/v3/parameters.hpp"

namespace asigw::profibus {
namespace {

using std::to_string;

std::string circuit_prefix(std::size_t index) { return "C" + to_string(index + 1) + " "; }

struct Switch {
  std::string_view name;
  std::size_t byte;
  std::uint8_t bit;
};

constexpr std::array circuit_switches = {
    Switch{"diagnosis: flags", 0, v3::part::flags},
    Switch{"diagnosis: config errors", 0, v3::part::delta},
    Switch{"diagnosis: peripheral faults", 0, v3::part::peripheral_faults},
    Switch{"diagnosis: corrupted slaves", 0, v3::part::corrupted},
    Switch{"diagnosis: hide earth fault", 2, v3::detector::hide_earth_fault},
    Switch{"diagnosis: hide duplicates", 2, v3::detector::hide_duplicates},
    Switch{"diagnosis: noise, overvoltage", 2, v3::detector::show_noise},
    Switch{"ExtDiag on config error", 1, v3::trigger::configuration_error},
    Switch{"ExtDiag on power failure", 1, v3::trigger::power_failure},
    Switch{"ExtDiag on peripheral fault", 1, v3::trigger::peripheral_fault},
    Switch{"ExtDiag on corrupted slaves", 1, v3::trigger::corrupted},
    Switch{"ExtDiag on earth fault", 2, v3::detector::ext_diag_on_earth_fault},
    Switch{"ExtDiag on duplicate address", 2, v3::detector::ext_diag_on_duplicates},
    Switch{"download slave parameters", v3::option_bytes, v3::download_bit},
};

/// In the order of the diagnosis: the high byte first, each from bit 0.
constexpr std::array<std::string_view, 16> flag_texts = {"peripheral fault",
                                                         "",
                                                         "",
                                                         "redundant supply lost",
                                                         "earth fault",
                                                         "overvoltage",
                                                         "noise",
                                                         "duplicate address",
                                                         "configuration error",
                                                         "slave at address 0",
                                                         "no automatic addressing",
                                                         "auto addressing available",
                                                         "configuration mode",
                                                         "not in normal operation",
                                                         "AS-i power failure",
                                                         "offline"};

void add_v3_parameters(GsdWriter& gsd) {
  const v3::CircuitParameters usual;
  Bytes defaults = {0x80, 0, 0};
  for (std::size_t n = 0; n < layout_circuits; ++n) {
    defaults.insert(defaults.end(), {usual.parts, usual.triggers, usual.detector});
    for (std::size_t byte = 0; byte < 32; ++byte) {
      defaults.push_back(byte == 0 ? v3::download_bit | 0x0F : byte == 16 ? 0x0F : 0xFF);
    }
  }
  gsd.set_parameters(defaults);
  gsd.name_bits("Acyclic communication", 0, 0x80);
  gsd.name_bits("Freeze diagnosis", v3::status_bytes + 1, v3::trigger::freeze);
  for (std::size_t n = 0; n < layout_circuits; ++n) {
    const std::size_t base = v3::status_bytes + n * v3::circuit_bytes;
    for (const Switch& each : circuit_switches) {
      gsd.name_bits(circuit_prefix(n).append(each.name), base + each.byte, each.bit);
    }
    for (const asi::SlaveAddress slave : asi::SlaveList::operating()) {
      gsd.name_bits(circuit_prefix(n) + "parameter of slave " + slave.to_string(),
                    base + v3::option_bytes + slave.index() / 2,
                    slave.index() % 2 == 0 ? 0xF0 : 0x0F);
    }
  }
}

void add_v3_diagnosis_texts(GsdWriter& gsd) {
  gsd.add("UnitDiagType", 0x81);
  for (std::size_t n = 0; n < layout_circuits; ++n) {
    // Bits count from the status type, and a circuit has 26 bytes.
    const auto name = [&](std::size_t bit, const std::string& text) {
      gsd.add_line("X_Unit_Diag_Bit(" + to_string(8 * (3 + 26 * n) + bit) + ")=\"" +
                   circuit_prefix(n) + text + '"');
    };
    for (std::size_t bit = 0; bit < flag_texts.size(); ++bit) {
      if (!flag_texts.at(bit).empty()) {
        name(bit, std::string(flag_texts.at(bit)));
      }
    }
    for (const auto& [first, text] :
         {std::pair(16U, ": config error"), {80U, ": peripheral fault"}}) {
      for (const asi::SlaveAddress slave : asi::SlaveList::operating()) {
        name(first + slave.index(), "slave " + slave.to_string() + text);
      }
    }
  }
  gsd.add_line("EndUnitDiagType");
}

void add_digital_modules(GsdWriter& gsd, const v3::ModuleType& type) {
  const bool from_b = type.content == v3::Content::digital_b;
  for (std::size_t size = from_b ? 16 : 4; size <= type.most.inputs; size += 4) {
    const std::size_t last = 2 * size - 1 + (from_b ? 32 : 0);
    const std::string slaves =
        std::string(from_b ? " 0B-" : " 0-") + to_string(last % 32) + (last < 32 ? "" : "B");
    for (const auto& [direction, sizes] :
         {std::pair("in/out", Sizes{size, size}), {"in", {size, 0}}, {"out", {0, size}}}) {
      gsd.add_module(circuit_prefix(type.circuit) + "digital " + direction + slaves,
                     special_identifier(sizes, false, false, {type.code}));
    }
  }
}

void add_analog_modules(GsdWriter& gsd, const v3::ModuleType& type, unsigned first_slave) {
  const bool input = type.most.inputs != 0;
  const auto add = [&](const std::string& extent, std::size_t size, unsigned parameter) {
    gsd.add_module(
        circuit_prefix(type.circuit) + (input ? "analog in " : "analog out ") + extent,
        special_identifier(input ? Sizes{size, 0} : Sizes{0, size}, true, false, {type.code}),
        parameter);
  };
  if (type.content == v3::Content::analog_dynamic) {
    for (std::size_t size = 2; size <= 128; size += size < 8 ? 2 : 8) {
      add("dynamic, " + to_string(size) + " bytes", size, first_slave);
    }
  } else if (type.content == v3::Content::analog_to_15) {
    add("14-15", 16, 0);
  } else {
    for (const std::size_t size : {24, 56, 88, 120, 128}) {
      add(to_string(32 - size / 8) + "-31", size, 0);
    }
  }
}

std::string gsd_v3(const Options& options, const std::string& link) {
  GsdWriter gsd(options);
  const std::size_t record = gsd.limits().record;
  gsd.add_line("DPV1_Slave=1\nWD_Base_1ms_supp=1\nIdent_Maintenance_supp=1");
  gsd.add_line("C1_Read_Write_supp=1\nC1_Response_Timeout=1000");
  gsd.add("C1_Max_Data_Len", record);
  if (!options.on_chip()) {
    gsd.add_line("C2_Read_Write_supp=1\nC2_Response_Timeout=1000\nMax_Initiate_PDU_Length=244");
    gsd.add("C2_Max_Data_Len", record);
    gsd.add("C2_Max_Count_Channels", Class2::max_connections);
  }
  add_v3_diagnosis_texts(gsd);
  add_v3_parameters(gsd);

  const unsigned first_slave = gsd.define_byte("First slave", 1, 31);
  for (const v3::ModuleType& type : v3::module_types) {
    if (type.analog()) {
      add_analog_modules(gsd, type, first_slave);
    } else if (type.content == v3::Content::mailbox) {
      for (const std::size_t size : {2, 4, 8, 11, 12, 34, 36}) {
        gsd.add_module("Mailbox, " + to_string(size) + " bytes",
                       special_identifier({size, size}, false, true, {type.code}));
      }
    } else if (type.content == v3::Content::flags) {
      gsd.add_module(circuit_prefix(type.circuit) + "flags and fault detector",
                     special_identifier(type.most, true, false, {type.code}));
    } else if (type.content != v3::Content::filler) {
      add_digital_modules(gsd, type);
    }
  }
  return gsd.finish("asigw 3.0 " + link, v3::max_modules);
}

constexpr std::array<std::string_view, v1999::statement_bytes> statement_names = {
    "User memory: read from", "User memory: bytes to read", "User memory: write from",
    "User memory: bytes to write"};

void name_statement(GsdWriter& gsd, std::size_t offset) {
  for (const std::string_view name : statement_names) {
    gsd.name_bits(std::string(name), offset++, 0xFF);
  }
}

void name_slave_table(GsdWriter& gsd, std::size_t circuit, std::size_t offset) {
  for (unsigned slave = 1; slave < 32; ++slave) {
    const std::string prefix = circuit_prefix(circuit) + "slave " + to_string(slave);
    gsd.name_bits(prefix + ": 16 x ID + IO", offset++, 0xFF);
    gsd.name_bits(prefix + ": parameter", offset++, 0xFF);
  }
}

void add_plain_modules(GsdWriter& gsd) {
  for (const auto& [direction, bits] :
       {std::pair("in/out", 0x30U), {"in", 0x10U}, {"out", 0x20U}}) {
    for (unsigned size = 1; size <= v1999::image_bytes; ++size) {
      gsd.add_module(to_string(size) + (size == 1 ? " byte " : " bytes ") + direction,
                     {base::low_byte(bits | (size - 1))});
    }
  }
}

std::string gsd_easy(const Options& options, const std::string& link) {
  GsdWriter gsd(options);
  gsd.set_parameters({0});
  gsd.add_module("One circuit", {v1999::easy_module});
  return gsd.finish("asigw 1999 easy " + link, layout_circuits);
}

std::string gsd_advanced(const Options& options, const std::string& link) {
  namespace element = v1999::element;
  GsdWriter gsd(options);
  Bytes defaults(1 + v1999::table_bytes, 0xFF);
  defaults[0] = element::inputs | element::outputs;
  defaults.resize(defaults.size() + v1999::statement_bytes);
  gsd.set_parameters(defaults);
  gsd.name_bits("AS-i inputs", 0, element::inputs);
  gsd.name_bits("AS-i outputs", 0, element::outputs);
  gsd.name_bits("Parameter window", 0, element::parameters);
  gsd.name_bits("Program window, data words", 0, element::program);
  gsd.name_bits("User memory", 0, element::user_memory);
  name_slave_table(gsd, 0, 1);
  name_statement(gsd, 1 + v1999::table_bytes);
  add_plain_modules(gsd);
  return gsd.finish("asigw 1999 advanced " + link, gsd.limits().configuration);
}

/// The master projects the first `circuits`. A GSD file cannot make that a choice.
std::string gsd_professional(const Options& options, const std::string& link,
                             std::size_t circuits) {
  constexpr std::size_t head = 1 + v1999::statement_bytes;
  GsdWriter gsd(options);
  Bytes defaults = {v1999::element::professional, 0, 0, 0, 0};
  defaults.resize(head + circuits * v1999::table_bytes, 0xFF);
  gsd.set_parameters(defaults);
  name_statement(gsd, 1);
  for (std::size_t n = 0; n < circuits; ++n) {
    name_slave_table(gsd, n, head + n * v1999::table_bytes);
  }
  add_plain_modules(gsd);
  for (const std::uint8_t code : v1999::management_modules) {
    gsd.add_module("Management channel, " + to_string((code & 0xF) + 1) + " bytes", {code});
  }
  gsd.add_module("Empty slot", {0});
  return gsd.finish("asigw 1999 professional " + to_string(circuits) + " " + link,
                    gsd.limits().configuration);
}

}  // namespace

std::map<std::string, std::string> make_gsd_files(const Options& options) {
  const std::string link = options.on_chip() ? "chip" : "uart";
  if (options.layout == Generation::v3) {
    return {{"asigw-3.0-" + link + ".gsd", gsd_v3(options, link)}};
  }
  const std::string stem = "asigw-1999-" + link;
  std::map<std::string, std::string> files = {
      {stem + "-easy.gsd", gsd_easy(options, link)},
      {stem + "-advanced.gsd", gsd_advanced(options, link)}};
  for (std::size_t circuits = 0; circuits <= layout_circuits; ++circuits) {
    files[stem + "-professional-" + to_string(circuits) + ".gsd"] =
        gsd_professional(options, link, circuits);
  }
  return files;
}

}  // namespace asigw::profibus
