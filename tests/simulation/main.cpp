// asigw-simulate: runs seed after seed, on all processors, until one fails or the hours are over.
#include <CLI/CLI.hpp>
#include <atomic>
#include <cmath>
#include <iostream>
#include <thread>

#include "simulation/run.hpp"

namespace asigw::simulation {
namespace {

/// The reports of the seeds from `first`, up to the first that fails.
std::vector<Report> run_seeds(std::uint64_t first, std::size_t count) {
  std::vector<Report> reports(count);
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  const auto work = [&] {
    for (std::size_t n = 0; !failed && (n = next++) < count;) {
      reports[n] = run(first + n);
      if (!reports[n].violation.empty()) {
        failed = true;
      } else if (count > 1) {
        reports[n].trace.clear();
      }
    }
  };
  std::vector<std::jthread> workers;
  for (unsigned n = 0; n < std::max(std::thread::hardware_concurrency(), 1U); ++n) {
    workers.emplace_back(work);
  }
  workers.clear();
  const auto bad =
      std::ranges::find_if(reports, [](const Report& r) { return !r.violation.empty(); });
  reports.erase(bad == reports.end() ? bad : bad + 1, reports.end());
  return reports;
}

void print_totals(const std::vector<Report>& reports) {
  Coverage total;
  std::uint64_t digest = 0;
  for (const Report& report : reports) {
    for (std::size_t n = 0; n < total.held_on.size(); ++n) {
      total.held_on[n] += report.coverage.held_on[n];
    }
    total.switched_off += report.coverage.switched_off;
    total.settings_checked += report.coverage.settings_checked;
    digest = digest * 31 + report.digest;
  }
  for (std::size_t n = 0; n < total.held_on.size(); ++n) {
    std::cout << "slave-seconds held on for " << fieldbus_names.at(n) << ": "
              << total.held_on[n] / 1000 << '\n';
  }
  std::cout << "outputs that had to go off, and did: " << total.switched_off << '\n'
            << "starts whose settings were checked: " << total.settings_checked << '\n'
            << "digest of the traces: " << std::hex << digest << std::dec << '\n';
}

int simulate(std::uint64_t first, double hours) {
  const auto count =
      static_cast<std::size_t>(std::max(std::lround(hours * 3'600'000 / run_length), 1L));
  const std::vector<Report> reports = run_seeds(first, count);
  const Report& last = reports.back();
  const std::uint64_t seed = first + reports.size() - 1;
  for (const std::string& line : last.trace) {
    std::cout << line << '\n';
  }
  const Ms seconds = (static_cast<Ms>(reports.size() - 1) * run_length + last.length) / 1000;
  if (!last.violation.empty()) {
    std::cout << "FAILED at " << static_cast<double>(last.length) / 1000 << " s of seed " << seed
              << ", after " << seconds << " simulated seconds in all: " << last.violation << '\n'
              << "Replay it with: scripts/simulate --seed " << seed << '\n';
    return 1;
  }
  print_totals(reports);
  std::cout << "passed: seeds " << first << " to " << seed << ", " << seconds
            << " simulated seconds\n";
  return 0;
}

}  // namespace
}  // namespace asigw::simulation

int main(int argc, char** argv) try {
  CLI::App app(
      "Runs the whole gateway under overlapping faults, on virtual time. Each seed is one minute.");
  std::uint64_t seed = 1;
  double hours = 24;
  const auto* const hours_given =
      app.add_option("--hours", hours, "Simulated time; 24, or with --seed that seed alone")
          ->check(CLI::Range(0.0, 10'000.0));
  const auto* const seed_given =
      app.add_option("--seed", seed, "The first seed; 1")->check(CLI::NonNegativeNumber);
  CLI11_PARSE(app, argc, argv);
  return asigw::simulation::simulate(seed, *seed_given && !*hours_given ? 0 : hours);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
