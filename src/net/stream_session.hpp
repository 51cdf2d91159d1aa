#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "asi/time.hpp"
#include "gateway/host.hpp"

namespace asigw::net {

/// Bytes that are added at the back and taken from the front, in a space that never grows.
class ByteQueue {
 public:
  explicit ByteQueue(std::size_t capacity) : bytes_(capacity) {}

  std::span<const std::uint8_t> data() const { return std::span(bytes_).first(size_); }
  /// Write here, and then `commit` what was written.
  std::span<std::uint8_t> space() { return std::span(bytes_).subspan(size_); }
  void commit(std::size_t count) { size_ += count; }
  void consume(std::size_t count) {
    if (count != 0) {
      std::ranges::copy(data().subspan(count), bytes_.begin());
      size_ -= count;
    }
  }

 private:
  std::vector<std::uint8_t> bytes_;
  std::size_t size_ = 0;
};

/// Received bytes, which keep the time of their arrival for as long as they wait.
class Inbox : private ByteQueue {
 public:
  explicit Inbox(std::size_t capacity) : ByteQueue(capacity) { batches_.reserve(max_batches); }

  using ByteQueue::data;
  using ByteQueue::space;
  /// More may be known about the `last` of these bytes than about them `all`.
  void commit(std::size_t count, gateway::Arrival all, gateway::Arrival last) {
    ByteQueue::commit(count);
    if (batches_.size() == max_batches) {
      all.earliest = batches_.back().all.earliest;
      batches_.pop_back();
    }
    batches_.push_back({data().size(), all, last});
  }
  void commit(std::size_t count, gateway::Arrival arrival) { commit(count, arrival, arrival); }
  void consume(std::size_t count) {
    ByteQueue::consume(count);
    std::erase_if(batches_, [=](const Batch& batch) { return batch.end <= count; });
    for (Batch& batch : batches_) {
      batch.end -= count;
    }
  }
  /// When the first `count` bytes were complete.
  gateway::Arrival arrival_of(std::size_t count) const {
    const Batch& batch = *std::ranges::lower_bound(batches_, count, {}, &Batch::end);
    return batch.end == count ? batch.last : batch.all;
  }

 private:
  struct Batch {
    std::size_t end = 0;
    gateway::Arrival all;
    gateway::Arrival last;
  };
  static constexpr std::size_t max_batches = 64;

  std::vector<Batch> batches_;
};

/// The protocol of one TCP connection, without its socket: bytes in, bytes out.
class StreamSession {
 public:
  /// When the connections run out, the idlest of those with the lowest standing is dropped.
  enum class Standing : std::uint8_t { reader, of_an_owner, writes_outputs };

  /// `capacity` must hold the longest request, and the longest answer.
  explicit StreamSession(std::size_t capacity) : input(capacity), output(capacity) {}
  StreamSession(const StreamSession&) = delete;
  StreamSession& operator=(const StreamSession&) = delete;
  virtual ~StreamSession() = default;

  /// Answers the requests that are complete, until one has to wait or the output is full. What
  /// the remaining ones switch off does not wait.
  virtual void process() = 0;
  /// The peer has closed its side, so it is not waiting for answers. What it has sent still counts.
  virtual void hang_up() = 0;
  /// A request is waiting for the line or the disk. The session calls its `wake` when it is done.
  virtual bool waiting() const = 0;
  /// The connection is to be closed once the output is sent.
  virtual bool finished() const = 0;

  virtual Standing standing() const = 0;
  virtual asi::Time last_request() const = 0;
  virtual const gateway::HostId& host() const = 0;

  Inbox input;
  ByteQueue output;
};

}  // namespace asigw::net
