#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <span>
#include <string_view>

#include "asi/time.hpp"

namespace asigw::hal {

/// A data frame with an identifier of 11 bits. No other kind is passed on.
struct CanFrame {
  std::uint16_t id = 0;
  std::uint8_t size = 0;
  std::array<std::uint8_t, 8> data{};
  /// When the kernel received it, if the link knows.
  std::chrono::system_clock::time_point stamp;

  std::span<const std::uint8_t> bytes() const { return std::span(data).first(size); }
};

class CanListener {
 public:
  virtual ~CanListener() = default;

  virtual void take_frame(const CanFrame& frame) = 0;
  /// Some are missing before the next one.
  virtual void frames_lost() = 0;
  /// The controller has left the bus after too many errors. The link is of no more use.
  virtual void bus_off() = 0;
};

/// A way onto a CAN bus. It never blocks. When its device fails or has gone, it throws a
/// std::runtime_error that names the device and the cause.
class CanLink {
 public:
  static constexpr std::size_t queue_size = 128;

  enum class State : std::uint8_t {
    opening,  ///< send nothing yet
    assumed,  ///< it has been told to open, and has given no sign of life
    open,
  };
  struct Status {
    State state = State::open;
    std::string_view refusal;  ///< a literal that says why it is still opening, if that is known
    /// How often an assumed link has been told again. Frames sent before that may have gone
    /// nowhere.
    unsigned repetitions = 0;
    bool frames_refused = false;  ///< since it was last opened
    asi::Time deadline = asi::never;
  };

  CanLink() = default;
  CanLink(const CanLink&) = delete;
  CanLink& operator=(const CanLink&) = delete;
  virtual ~CanLink() = default;

  /// Readable when `receive` has work. It stays this object's.
  virtual int descriptor() const = 0;
  /// Passes on a bounded part of what has arrived, and says whether that was all.
  virtual bool receive(CanListener& listener) = 0;
  /// Works on opening the link. Call it at first, after `receive`, and at its deadline.
  virtual Status tend(asi::Time /*now*/) { return {}; }

  /// Queues a frame. If the queue was full, the frames in it are out of date: they are dropped,
  /// and this returns false.
  bool send(const CanFrame& frame);
  /// Hands the device what it will take. Returns false if it has to be called again later.
  bool flush();

 protected:
  /// How many of the frames the device has taken.
  virtual std::size_t transmit(std::span<const CanFrame> frames) = 0;
  /// It has taken frames that it has yet to pass on. `transmit` does that, even without frames.
  virtual bool holds_back() const { return false; }

 private:
  std::array<CanFrame, queue_size> queue_;
  std::size_t queued_ = 0;
};

}  // namespace asigw::hal
