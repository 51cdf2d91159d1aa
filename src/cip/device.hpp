#pragma once

#include <array>
#include <span>
#include <vector>

#include "cip/assembly.hpp"
#include "cip/bytes.hpp"
#include "cip/hosts.hpp"
#include "gateway/cyclic_flags.hpp"

namespace asigw::cip {

struct Object;

/// Who writes an assembly, and how.
struct Writing {
  Host& host;
  gateway::Leases& leases;
  gateway::Arrival arrival;
  gateway::Lease::Turn turn = gateway::Lease::Turn::now;
  bool awaits_answer = false;  ///< of a mailbox, by messages
  Way way = Way::messages;
};

/// The gateway as one CIP network sees it: its objects, assemblies and hosts. Each network derives
/// from this, and adds its own objects and its connections.
class Device {
 public:
  Device(gateway::Gateway& model, Options configured, std::span<const Object> own_objects);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  /// Attribute 5 of the Identity object.
  virtual std::uint16_t status_word() const = 0;
  /// The Identity object's Reset: ends every connection, and starts from the stored settings.
  virtual void restart() = 0;

  /// By its instance or an alias. Null if there is none.
  const Assembly* find_assembly(std::uint32_t instance) const;
  /// Appends the assembly's present data. A mailbox in it is that of `host`.
  void read_assembly(const Assembly& assembly, Host& host, Way way, Writer& out);
  /// Both need `data` to have the right size. They pass over a circuit that another host owns.
  void write_assembly(const Assembly& assembly, const Writing& writing, ConstByteSpan data);
  void write_part(const Part& part, const Writing& writing, ConstByteSpan data);
  void read_part(const Part& part, bool output, Host& host, Way way, Writer& out);

  /// A stored setting of this network, or `fallback` if none is stored, or it is above `max`.
  std::uint32_t setting(std::string_view name, std::uint32_t fallback, std::uint32_t max) const;
  void store(std::string_view name, std::uint32_t value, std::uint32_t fallback,
             asi::Completion done);
  /// Logs a warning that starts with the network's name.
  void warn(std::string_view event, const std::string& text);

  gateway::Gateway& gateway;
  const Options options;
  const std::vector<Assembly> assemblies;
  std::vector<const Object*> objects;  ///< by rising class
  Hosts hosts{gateway, options};

 private:
  std::array<std::uint8_t, store::max_circuits>
      command_flags_{};  ///< F0 to F3, as any host last wrote them
};

}  // namespace asigw::cip
