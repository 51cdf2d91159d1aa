#include <csignal>
#include <iostream>

#include "asi/address.hpp"
#include "ctl/commands.hpp"

namespace asigw::ctl {

nlohmann::json Context::request(const std::string& method, const std::string& path,
                                const nlohmann::json& body) const {
  const std::string text =
      body.is_null() ? "" : body.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  return nlohmann::json::parse(
      send_request(socket, method, path + (force && method != "GET" ? "?force=1" : ""), text));
}

bool Context::show(const nlohmann::json& answer) const {
  if (json) {
    std::cout << answer.dump(2) << '\n';
  }
  return json;
}

CLI::App* Context::with_address(CLI::App* command) {
  command->add_option("ADDRESS", address, "Such as 5, 5A or 5B")
      ->required()
      ->check([](const std::string& text) {
        return asi::SlaveAddress::parse(text)
                   ? ""
                   : "expected 0 to 31, 1A to 31A or 1B to 31B, found " + text;
      });
  return command;
}

CLI::App* Context::with_switch(CLI::App* command) {
  command->add_option("STATE", value)
      ->required()
      ->transform(CLI::IsMember({"on", "off"}, CLI::ignore_case));
  return command;
}

CLI::App* Context::with_value(CLI::App* command, const std::string& name) {
  command->add_option(name, value)->required();
  return command;
}

bool pause(std::chrono::milliseconds duration) {
  sigset_t endings;
  sigemptyset(&endings);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    sigaddset(&endings, signal);
  }
  // They stay blocked, so that one which comes between two pauses ends the next.
  sigprocmask(SIG_BLOCK, &endings, nullptr);
  std::cout.flush();
  const auto seconds = std::chrono::floor<std::chrono::duration<time_t>>(duration);
  const std::chrono::duration<long, std::nano> rest = duration - seconds;
  const timespec time{.tv_sec = seconds.count(), .tv_nsec = rest.count()};
  return sigtimedwait(&endings, nullptr, &time) < 0 && std::cout.good();
}

}  // namespace asigw::ctl
