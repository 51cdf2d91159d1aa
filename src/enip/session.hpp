#pragma once

#include "cip/message.hpp"
#include "enip/encapsulation.hpp"
#include "net/stream_session.hpp"

namespace asigw::enip {

/// The encapsulation protocol on one TCP connection.
class Session final : public net::StreamSession {
 public:
  Session(Adapter& adapter, const std::string& peer, const std::string& local,
          std::function<void()> wake);
  ~Session() override;

  void process() override;
  void hang_up() override;
  bool waiting() const override { return messages_.waiting(); }
  bool finished() const override { return finished_; }
  Standing standing() const override;
  asi::Time last_request() const override { return last_request_; }
  const gateway::HostId& host() const override { return origin_.host->id; }

  /// 0 until it is registered.
  std::uint32_t handle() const { return origin_.session; }
  /// Has the connection closed, because nothing has come for too long.
  void time_out();

 private:
  /// The request that the message server has.
  struct Message {
    Header header;
    std::uint32_t request_id = 0;  ///< of its connection, or 0 if it is unconnected
    std::uint32_t answer_id = 0;
    std::uint16_t count = 0;
  };

  void look_ahead();
  void serve(const Header& header, ConstByteSpan payload);
  void register_session(Header header, ConstByteSpan payload);
  void take_message(const Header& header, ConstByteSpan payload);
  void take_connected(const Header& header, std::uint32_t id, ConstByteSpan data);
  void finish_message(const Message& message);
  void answer_message(const Message& message, ConstByteSpan data);
  MessageConnection* find_connection(std::uint32_t id);

  cip::Writer payload_space() { return cip::Writer(output.space().subspan(Header::size)); }
  void answer(const Header& header, Fault fault, std::size_t payload = 0);
  void refuse(const Header& header, Fault fault, const std::string& why, std::size_t payload = 0);

  Adapter& adapter_;
  std::function<void()> wake_;
  Origin origin_;
  cip::MessageServer messages_;
  std::optional<Message> message_;
  std::size_t to_skip_ = 0;   ///< the rest of an oversized packet
  std::size_t foreseen_ = 0;  ///< how far the input has been searched for what switches off
  bool finished_ = false;
  asi::Time last_request_;
};

}  // namespace asigw::enip
