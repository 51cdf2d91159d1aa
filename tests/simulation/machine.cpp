#include "simulation/machine.hpp"

#include "devicenet/node.hpp"
#include "enip/session.hpp"
#include "hal/line_driver.hpp"
#include "modbus/session.hpp"
#include "net/inlet.hpp"
#include "profibus/uart/link.hpp"
#include "workshop/workshop.hpp"

namespace asigw::simulation {

using gateway::Arrival;
using std::chrono::milliseconds;

struct Killed {};

/// A worker thread with one job at a time.
struct Worker {
  base::Offload offload() {
    return [this](std::function<void()> job, std::function<void()> after) {
      work = std::move(job);
      then = std::move(after);
      age = 0;
    };
  }
  void hand_back() {
    if (!work && then) {
      std::exchange(then, nullptr)();
    }
  }

  std::function<void()> work;
  std::function<void()> then;
  Ms age = 0;
};

/// A process that is killed runs no destructor, so its line must not hear of ours.
struct Window final : RegisterWindow {
  explicit Window(sim::CoreModel& model) : core(model) {}

  std::string attach() override { return core.attach(); }
  std::uint32_t read(std::uint32_t offset) override { return core.read(offset); }
  void write(std::uint32_t offset, std::uint32_t value) override {
    if (!cut) {
      core.write(offset, value);
    }
  }

  sim::CoreModel& core;
  bool cut = false;
};

struct Socket {
  std::shared_ptr<Stream> stream;
  std::unique_ptr<net::StreamSession> session;
  net::Inlet inlet;
  bool woken = false;
  bool closing = false;
};

/// As the slaves lie in a Modbus register.
constexpr std::array<unsigned, 4> mark_shifts = {8, 12, 0, 4};

unsigned mark_in(const store::Settings& settings) {
  unsigned mark = 0;
  for (unsigned n = 0; n < 4; ++n) {
    mark |= settings.circuits[0].parameters[asi::SlaveAddress(World::mark_address + n)]
            << mark_shifts[n];
  }
  return mark;
}

void put_mark(store::Settings& settings, unsigned mark) {
  for (unsigned n = 0; n < 4; ++n) {
    settings.circuits[0].parameters[asi::SlaveAddress(World::mark_address + n)] =
        mark >> mark_shifts[n] & 0xF;
  }
}

class Machine::Process final : public store::EventSink {
 public:
  explicit Process(World& outside) : world(outside) {
    world.referee.gateway_started(mark_in(store.settings()));
    if (!store.failure().empty()) {
      throw Violation("the gateway has no settings: " + store.failure());
    }
    node.link_up();
  }
  ~Process() override {
    for (const auto& stream : world.streams) {
      stream->closed = true;
    }
    world.streams.clear();
    world.udp.clear();
    world.can.clear();
    world.uart.clear();
  }

  void report(store::Event event) override {
    // Refusals come with each scan, and would crowd out the rest.
    if (!quiet && (!event.name.ends_with("refused") || world.now >= next_refusal)) {
      next_refusal = event.name.ends_with("refused") ? world.now + 2000 : next_refusal;
      world.note("  log: " + event.message());
    }
  }

  void turn() {
    const asi::Time now = world.time();
    serve_streams(now);
    drain(world.udp, udp, true, [&](const Pipe::Packet& packet, Arrival arrival) {
      adapter.io.receive(packet.tag, packet.bytes, arrival);
    });
    drain(world.can, can, world.can_stamps, [&](const Pipe::Packet& packet, Arrival arrival) {
      hal::CanFrame frame{static_cast<std::uint16_t>(packet.tag),
                          static_cast<std::uint8_t>(packet.bytes.size())};
      std::ranges::copy(packet.bytes, frame.data.begin());
      node.take_frame(frame, arrival);
    });
    drain(world.uart, uart, false, [&](const Pipe::Packet& packet, Arrival arrival) {
      dp_link.receive(packet.bytes, arrival);
    });
    disk.hand_back();
    mirror.hand_back();

    if (adapter.next_deadline() <= now) {
      adapter.run(now);
    }
    if (node.next_deadline() <= now) {
      node.run(now);
    }
    std::ranges::copy(dp_link.poll(now), std::back_inserter(world.uart_answers));
    if (now >= poll_due) {
      pulse.beat(now);
      gateway.poll();
      poll_due = now + asi::poll_interval;
      for (sim::CoreModel& core : world.cores) {
        poll_due = std::min(poll_due, core.next_interrupt());
      }
    }
    gateway.expire(now);
  }

  void work() {
    const Ms latency = world.now < world.disk_slow_until ? 400 : 4;
    if (disk.work && ++disk.age >= latency && world.now >= world.disk_hung_until) {
      if (world.now < world.disk_full_until) {
        world.disk.fill_disk();
      }
      ++world.stores;
      std::exchange(disk.work, nullptr)();
      world.disk.before = nullptr;
    }
    if (mirror.work && ++mirror.age >= 10 && world.now >= world.mirror_hung_until) {
      std::exchange(mirror.work, nullptr)();
    }
  }

  /// The kernel's stamp is exact. Without one, the inlet tells what it can.
  template <typename Take>
  void drain(std::deque<Pipe::Packet>& queue, net::Inlet& inlet, bool stamps, Take take) {
    for (; !queue.empty() && !stopping; queue.pop_front()) {
      const Arrival window = inlet.look(pulse, world.time());
      take(queue.front(), stamps ? Arrival::at(milliseconds(queue.front().arrival)) : window);
    }
    inlet.emptied(world.time());
  }

  void serve_streams(asi::Time now) {
    for (; !world.streams.empty(); world.streams.pop_front()) {
      Socket& socket = sockets.emplace_back(Socket{world.streams.front()});
      socket.inlet = net::Inlet(pulse.watched_until(now));
      const auto wake = [&socket] { socket.woken = true; };
      if (socket.stream->fieldbus == Fieldbus::modbus) {
        socket.session = std::make_unique<modbus::Session>(modbus, socket.stream->peer, wake);
      } else {
        socket.session =
            std::make_unique<enip::Session>(adapter, socket.stream->peer, "10.0.0.254", wake);
      }
    }
    // The kernel reports descriptors in an order of its own.
    if (sockets.size() > 1) {
      sockets.splice(sockets.end(), sockets, sockets.begin());
    }
    sockets.remove_if(
        [&](Socket& socket) { return socket.stream->closed = stopping || !serve(socket, now); });
  }

  /// False when the connection is over.
  bool serve(Socket& socket, asi::Time now) {
    auto& queue = socket.stream->queue;
    net::StreamSession& session = *socket.session;
    const Arrival window = socket.inlet.look(pulse, now);
    if (!queue.empty() && queue.back().bytes.empty() && !std::exchange(socket.closing, true)) {
      session.hang_up();
    }
    std::size_t count = 0;
    asi::Time stamp{};
    for (; !queue.empty() && !queue.front().bytes.empty() &&
           count + queue.front().bytes.size() <= session.input.space().size();
         queue.pop_front()) {
      std::ranges::copy(queue.front().bytes, session.input.space().begin() + count);
      count += queue.front().bytes.size();
      stamp = milliseconds(queue.front().arrival);
    }
    const bool emptied = queue.empty() || queue.front().bytes.empty();
    if (count != 0) {
      // TCP keeps the time of its last byte alone, in coarse ticks.
      const auto near = [&](Ms ms) {
        return std::clamp(stamp + milliseconds(ms), window.earliest, window.latest);
      };
      session.input.commit(count, {window.earliest, near(10)},
                           emptied ? Arrival{near(-10), near(10)} : window);
    }
    if (emptied) {
      socket.inlet.emptied(now);
    }
    for (bool more = std::exchange(socket.woken, false) || count != 0; more;) {
      session.process();
      const auto output = session.output.data();
      std::ranges::copy(output, std::back_inserter(socket.stream->answers));
      more = !output.empty();
      session.output.consume(output.size());
    }
    const bool idle = !session.waiting() && !socket.woken;
    return !(idle && (session.finished() || (socket.closing && emptied)));
  }

  gateway::Gateway& with_circuits() {
    for (sim::CoreModel& core : world.cores) {
      gateway.add_circuit(drivers.emplace_back(windows.emplace_back(core), 0),
                          {.shared_outputs = world.shared});
    }
    return gateway;
  }
  static enip::Options enip_options() {
    enip::Options options;
    options.cip.explicit_watchdog = milliseconds(World::explicit_watchdog);
    return options;
  }
  static devicenet::Options devicenet_options() {
    devicenet::Options options{.mac_id = 9};
    options.cip.explicit_watchdog = milliseconds(World::explicit_watchdog);
    return options;
  }

  World& world;
  bool quiet = false;
  Ms next_refusal = 0;
  bool stopping = false;
  Worker disk;
  Worker mirror;
  store::SettingsFiles files{world.disk, "state", "card"};
  store::Store store{files, disk.offload(), mirror.offload(), *this};
  std::deque<Window> windows;
  std::deque<hal::LineDriver> drivers;
  gateway::Gateway gateway{[this] { return world.time(); }, store, *this};
  gateway::Pulse pulse;
  asi::Time poll_due{};
  workshop::Workshop workshop{with_circuits()};

  modbus::Service modbus{gateway, {.pool_hosts = world.pooled}};
  enip::Adapter adapter{
      gateway,
      enip_options(),
      {[this](const enip::Route& route, auto) { world.last_udp_answer[route.remote] = world.now; },
       [](auto...) {}, [](enip::Ipv4) { return enip::Interface{}; }, world.dice.below(1U << 30)}};
  devicenet::Node node{gateway, devicenet_options(),
                       [this](const hal::CanFrame& frame) {
                         world.can_answers.push_back(
                             {world.now, frame.id, {frame.bytes().begin(), frame.bytes().end()}});
                       },
                       [] {}};
  profibus::Application dp{
      gateway, {.fallback_watchdog = milliseconds(World::fallback_watchdog), .baud = 187'500}};
  profibus::UartLink dp_link{dp};
  net::Inlet udp{world.time()};
  net::Inlet can{world.time()};
  net::Inlet uart{world.time()};
  std::list<Socket> sockets;
};

Machine::Machine(World& world) : process_(std::make_unique<Process>(world)) {}
Machine::~Machine() {
  process_->quiet = true;
  for (Window& window : process_->windows) {
    window.cut = true;
  }
  for (Socket& socket : process_->sockets) {
    socket.stream->closed = true;
  }
}

void Machine::turn() { process_->turn(); }
void Machine::work() { process_->work(); }

void Machine::crash() {
  World& world = process_->world;
  for (Worker* const worker : {&process_->disk, &process_->mirror}) {
    world.disk.before = [left = world.dice.below(6)]() mutable {
      if (left-- == 0) {
        throw Killed();
      }
    };
    try {
      if (worker->work) {
        worker->work();
      }
    } catch (const Killed&) {
      world.note("the store is cut off");
    }
  }
  world.disk.before = nullptr;
}

void Machine::shut_down() {
  process_->stopping = true;
  process_->gateway.shut_down();
}

bool Machine::stopped() const { return process_->gateway.stopped(); }

void Machine::restore(const store::Settings& settings, std::function<void(bool)> done) {
  process_->workshop.restore(
      {"a person", true}, {process_->world.cores.size(), settings},
      [done = std::move(done)](const asi::Outcome& outcome) { done(outcome.ok()); });
}

}  // namespace asigw::simulation
