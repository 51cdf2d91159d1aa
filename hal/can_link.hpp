#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <span>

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

  CanLink() = default;
  CanLink(const CanLink&) = delete;
  CanLink& operator=(const CanLink&) = delete;
  virtual ~CanLink() = default;

  /// Readable when `receive` has work. It stays this object's.
  virtual int descriptor() const = 0;
  /// Passes on a bounded part of what has arrived, and says whether that was all.
  virtual bool receive(CanListener& listener) = 0;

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
