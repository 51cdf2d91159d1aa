#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "base/file_system.hpp"
#include "base/offload.hpp"
#include "control/library.hpp"
#include "control/wire.hpp"
#include "store/store.hpp"

namespace asigw::control {

/// Where a program runs. Nothing here blocks, and destroying it ends the program.
class Process {
 public:
  virtual ~Process() = default;
  /// A call that cannot be delivered is never answered.
  virtual void send(const wire::Call& call) = 0;
  /// False if nothing has come. The end of the process is an answer too.
  virtual bool receive(wire::Answer& answer) = 0;
};

/// `on_answer` is called from the loop when there may be something to receive, and may destroy the
/// process. Throws a std::runtime_error with the cause.
using Launch =
    std::function<std::unique_ptr<Process>(const Library&, std::function<void()> on_answer)>;

/// The directory for the program and its retained bytes.
struct Disk {
  base::FileSystem& files;
  std::filesystem::path directory;
  base::Offload offload;

  /// Replaces a file whole or not at all, or removes it if there is no content. `done` gets the
  /// cause of a failure, or nothing.
  void replace(const char* name, std::string content,
               std::function<void(const std::string&)> done) const;
};

/// A program's text, made into one line of UTF-8.
std::string line_of(const wire::Text& text);

}  // namespace asigw::control
