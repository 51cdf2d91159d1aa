#pragma once

#include <string>

#include "cip/assembly.hpp"
#include "cip/options.hpp"

// What the electronic data sheets of both networks have in common.
namespace asigw::cip {

/// The sections [File], [Device] and [Device Classification]. `network` is the EDS keyword.
std::string eds_header(const Options& options, std::size_t circuits, std::string_view network);
/// One entry with its fields, which are already in EDS notation.
std::string eds_entry(const std::string& keyword, const std::vector<std::string>& fields);
std::string eds_string(const std::string& text);
/// "114: 1 AB, 1 analog 29-31, long mailbox"
std::string eds_name(const Assembly& assembly);
/// The path to its data, as a string.
std::string eds_path(const Assembly& assembly);

}  // namespace asigw::cip
