#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "modbus/requests.hpp"
#include "net/stream_session.hpp"

namespace asigw::modbus {

/// One Modbus TCP connection. It frames by the header's length and answers requests in order,
/// however they are split or joined.
class Session final : public net::StreamSession {
 public:
  /// `wake` must not call `process` itself, but arrange for that.
  Session(Service& service, const std::string& peer, std::function<void()> wake);
  ~Session() override;

  void process() override;
  void hang_up() override;
  bool waiting() const override { return begun_ && pending_->open > 0; }
  /// The peer has sent something that is not Modbus TCP.
  bool finished() const override { return broken_; }
  Standing standing() const override;
  asi::Time last_request() const override { return last_request_; }
  const gateway::HostId& host() const override { return host_.id; }

 private:
  static constexpr std::size_t header_size = 7;
  static constexpr std::size_t max_frame = header_size + max_pdu;

  /// The length of the frame at the start of `bytes`: 0 if it is incomplete, none if it is no
  /// frame.
  static std::optional<std::size_t> frame_size(std::span<const std::uint8_t> bytes);
  /// For the frame that ends at this place in the input.
  Access access_to(std::size_t end, const FunctionCode* function, asi::Time now) const;
  bool serve(std::size_t first, std::size_t size, asi::Time now);
  Exception begin(const FunctionCode* function, const Access& access, Pdu pdu);
  void look_ahead();

  Service& service_;
  Host& host_;
  bool may_write_;
  std::shared_ptr<PendingWrite> pending_ = std::make_shared<PendingWrite>();
  bool begun_ = false;  ///< the first request in the input has done its writing
  std::optional<gateway::Leases::Debt> debt_;  ///< while that request waits
  std::size_t foreseen_ = 0;  ///< how far the input has been searched for what switches off
  bool connected_ = true;
  bool broken_ = false;
  asi::Time last_request_;
};

}  // namespace asigw::modbus
