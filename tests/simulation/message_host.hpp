#pragma once

#include "simulation/host.hpp"

namespace asigw::simulation {

/// How a host's requests look on one fieldbus.
class Coding {
 public:
  /// A command as a host means it.
  struct Command {
    enum class Kind : std::uint8_t {
      host_flags,
      mark,
      los,
      mode,
      address,
      watchdog,
      stored_watchdog
    };

    Kind kind = Kind::host_flags;
    std::size_t circuit = 0;
    unsigned value = 0;
    unsigned second = 0;
  };

  virtual ~Coding() = default;

  /// What a new connection must send first, if anything, and its answer.
  virtual Bytes greeting() const { return {}; }
  virtual void greeted(const Bytes& /*answer*/) {}
  /// The answer to the last of these requests is the scan's.
  virtual std::vector<Bytes> requests_for(const Scan& scan) = 0;
  /// Empty if this fieldbus has no such command.
  virtual Bytes request_for(const Command& command) const = 0;
  virtual bool succeeded(const Bytes& answer) const = 0;
};

/// A host that sends requests over TCP.
class MessageHost final : public Host {
 public:
  struct Habits {
    Ms period = 10;
    std::size_t window = 1;  ///< how many requests it leaves unanswered
    bool hangs_up = false;   ///< after each segment
    bool stop_bit = false;
    Ms command_interval = 0;   ///< on average; 0 for none
    bool any_command = false;  ///< and not only those that leave its circuit alone
  };

  MessageHost(World& world, Referee::Party party, unsigned number, Habits habits,
              std::unique_ptr<Coding> coding);

 private:
  struct Request {
    std::optional<Scan> scan;
    Order* order = nullptr;
    bool greeting = false;
    Ms arrived = for_ever;
  };

  void act() override;
  void take_answers();
  void take_answer(const Request& request, const Bytes& answer);
  void wait();
  void send_segment();
  void add(const Bytes& bytes, const Request& request);
  void add_scan();
  void add_command(const Coding::Command& command);
  void add_commands();

  unsigned number_;
  Habits habits_;
  std::unique_ptr<Coding> coding_;
  std::shared_ptr<Stream> stream_;
  bool closing_ = false;
  Ms closed_at_ = 0;
  std::deque<Request> open_;
  Bytes segment_;
  std::size_t in_segment_ = 0;
};

}  // namespace asigw::simulation
