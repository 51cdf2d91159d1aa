#pragma once

#include <system_error>

#include "base/file_system.hpp"
#include "base/json_text.hpp"

namespace asigw::base {

/// Gives what `parse` makes of the file's bytes. Any failure is an InputError that names the file.
auto read_json_file(const std::filesystem::path& file, auto parse) {
  try {
    const auto bytes = FileSystem().read(file, max_json_bytes);
    if (!bytes) {
      throw InputError("there is no such file");
    }
    return parse(*bytes);
  } catch (const std::system_error& error) {
    throw InputError(file.string() + ": " + error.code().message());
  } catch (const std::runtime_error& error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

}  // namespace asigw::base
