#include "daemon/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <syslog.h>
#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include <array>
#include <cstdlib>

namespace asigw::daemon {
namespace {

constexpr std::size_t max_backlog = 4096;

/// systemd names the journal's stream in the environment, which a child may have inherited.
bool stderr_is_journal() {
  const char* const stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
         stream == std::to_string(status.st_dev) + ":" + std::to_string(status.st_ino);
}

void write_to_journal(const store::Event& event) {
  constexpr std::array priorities = {LOG_INFO, LOG_WARNING, LOG_ERR};
  std::vector<std::string> fields = {
      "MESSAGE=" + event.message(),
      "PRIORITY=" + std::to_string(priorities.at(static_cast<std::size_t>(event.severity))),
      "SYSLOG_IDENTIFIER=asigwd", "ASIGW_EVENT=" + std::string(event.name)};
  if (event.circuit != 0) {
    fields.push_back("ASIGW_CIRCUIT=" + std::to_string(event.circuit));
  }
  if (event.slave) {
    fields.push_back("ASIGW_SLAVE=" + event.slave->to_string());
  }
  std::vector<iovec> parts;
  parts.reserve(fields.size());
  for (std::string& field : fields) {
    parts.push_back({field.data(), field.size()});
  }
  sd_journal_sendv(parts.data(), static_cast<int>(parts.size()));
}

std::function<void(const store::Event&)> console_writer() {
  auto logger = std::make_shared<spdlog::logger>(
      "asigwd", std::make_shared<spdlog::sinks::stderr_color_sink_st>());
  logger->set_pattern("%Y-%m-%d %T.%e %^%-7l%$ %v");
  return [logger](const store::Event& event) {
    constexpr std::array levels = {spdlog::level::info, spdlog::level::warn, spdlog::level::err};
    logger->log(levels.at(static_cast<std::size_t>(event.severity)),
                spdlog::string_view_t(event.message()));
  };
}

}  // namespace

Log::Log(const LogConfig& config) : level_(config.level) {
  const bool journal = config.target == LogTarget::journal ||
                       (config.target == LogTarget::automatic && stderr_is_journal());
  write_ = journal ? write_to_journal : console_writer();
}

void Log::report(store::Event event) {
  if (event.severity < level_) {
    return;
  }
  if (worker_.backlog() >= max_backlog) {
    ++dropped_;
    return;
  }
  worker_.post([this, event = std::move(event), dropped = std::exchange(dropped_, 0)] {
    if (dropped != 0) {
      write_(
          {store::Severity::warning, "log_overflow",
           std::to_string(dropped) + " messages were lost because the log could not be written"});
    }
    write_(event);
  });
}

}  // namespace asigw::daemon
