#include "devicenet/server.hpp"

#include "devicenet/node.hpp"
#include "hal/slcan.hpp"
#include "hal/socket_can.hpp"
#include "net/alarm.hpp"
#include "net/inlet.hpp"
#include "net/keeper.hpp"
#include "net/watch.hpp"

namespace asigw::devicenet {
namespace {

/// A full CAN queue cannot be waited for. This is about one frame at the lowest rate.
constexpr asi::Time flush_interval = std::chrono::milliseconds(1);
/// After this many, the rest of the loop gets its turn.
constexpr int receives_per_turn = 8;

/// Puts the node on a CAN link and a timer, and opens the link again whenever it is lost.
class Server final : public FrontEnd, private hal::CanListener {
 public:
  Server(gateway::Runtime& runtime, const Options& options)
      : runtime_(runtime),
        node_(
            runtime.gateway, options, [this](const CanFrame& frame) { send(frame); },
            [this] { alarm_.ring_by(runtime_.gateway.now()); }),
        alarm_(runtime, [this] { serve(); }),
        keeper_(runtime,
                {.part = {"devicenet", "can_link_back", "DeviceNet has its link"},
                 .lost_event = "can_link_failed",
                 .lost_text = "DeviceNet has no link, and keeps trying: ",
                 .open = [this] { open(); },
                 .close = [this] { close("was cut off, because the CAN link has failed"); }}) {
    keeper_.start();
    serve();
  }

  void stop() override {
    close("was cut off, because the gateway is stopping");
    keeper_.stop();
    alarm_.cancel();
  }

 private:
  using LinkState = hal::CanLink::State;

  void take_frame(const CanFrame& frame) override {
    const gateway::Arrival window = inlet_.look(runtime_.pulse, runtime_.gateway.now());
    node_.take_frame(frame, net::stamped(window, frame.stamp));
  }
  void frames_lost() override { node_.frames_lost(); }
  void bus_off() override { node_.bus_off(); }

  /// Returns the time until which the master has been heard.
  asi::Time receive() {
    const asi::Time now = runtime_.gateway.refresh();
    inlet_.look(runtime_.pulse, now);
    for (int n = 0; n < receives_per_turn; ++n) {
      if (link_->receive(*this)) {
        inlet_.emptied(now);
        break;
      }
    }
    return now;
  }

  void open() {
    inlet_ = net::Inlet(runtime_.gateway.now());
    const Options& options = node_.network;
    if (options.driver == Options::Driver::slcan) {
      link_ = std::make_unique<hal::Slcan>(options.device, bit_rates.at(node_.stored_rate_code()),
                                           options.serial_baud);
    } else {
      link_ = std::make_unique<hal::SocketCan>(
          hal::open_can_socket(options.device, group_2, group_mask), options.device);
    }
    watch_.emplace(runtime_, link_->descriptor(), [this] { serve(); });
    status_ = {.state = LinkState::opening};
    alarm_.ring_by(runtime_.gateway.now());
  }

  /// The node is on the link for as long as that is not opening.
  void follow_link() {
    const hal::CanLink::Status before = std::exchange(status_, link_->tend(runtime_.gateway.now()));
    if (status_.state == LinkState::opening) {
      if (!status_.refusal.empty() && status_.refusal != before.refusal) {
        keeper_.still_lacks(node_.network.device + ": " + std::string(status_.refusal));
      }
      if (before.state != LinkState::opening) {
        node_.link_down("was cut off, because the CAN adapter has to be opened again");
      }
      return;
    }
    if (status_.frames_refused && !before.frames_refused) {
      node_.warn("can_queue_full", "has lost a frame, which its adapter refused to send");
    }
    node_.doubt_link(status_.state == LinkState::assumed);
    if (before.state == LinkState::opening) {
      keeper_.works();
      node_.link_up();
    } else if (status_.repetitions != before.repetitions) {
      node_.check_again();
    }
  }

  void close(std::string_view why) {
    watch_.reset();
    link_.reset();
    node_.link_down(why);
    if (node_.phase() == Node::Phase::held_off) {
      keeper_.stop();
    }
  }

  void send(const CanFrame& frame) {
    if (link_ && !link_->send(frame)) {
      node_.warn("can_queue_full",
                 "dropped frames that the bus does not take; check the cable and the rate");
    }
  }

  void serve() {
    keeper_.use([this] {
      // First, so that a poll that has been waiting for us is not taken for silence.
      node_.run(receive());
      if (node_.phase() == Node::Phase::held_off ||
          (node_.phase() == Node::Phase::no_link && status_.state != LinkState::opening)) {
        keeper_.renew();
        close("has lost its bus");
        return;
      }
      follow_link();
      const asi::Time flush = link_->flush() ? asi::never : runtime_.gateway.now() + flush_interval;
      alarm_.ring_by(std::min({node_.next_deadline(), status_.deadline, flush}));
    });
  }

  gateway::Runtime& runtime_;
  Node node_;
  net::Alarm alarm_;
  net::Keeper keeper_;
  std::unique_ptr<hal::CanLink> link_;
  hal::CanLink::Status status_;
  std::optional<net::Watch> watch_;
  net::Inlet inlet_;
};

}  // namespace

gateway::FrontEndFactory configure(const base::JsonField& section) {
  return [configured = Options::read(section)](gateway::Runtime& runtime) {
    Options options = configured;
    options.cip.identity.complete();
    return std::make_unique<Server>(runtime, options);
  };
}

}  // namespace asigw::devicenet
