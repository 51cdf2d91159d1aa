#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <optional>

#include "cip/bytes.hpp"

namespace asigw::ctl {

/// Reads attributes by unconnected messages. It throws a Failure if the peer does not answer in
/// EtherNet/IP within 5 s.
class EnipClient {
 public:
  using Bytes = std::vector<std::uint8_t>;

  EnipClient(const std::string& node, const std::string& port);

  /// Nothing if the peer has no such attribute.
  std::optional<Bytes> get(unsigned class_id, unsigned instance, unsigned attribute);

 private:
  /// Gives the answer's payload.
  Bytes exchange(std::uint16_t command, cip::ConstByteSpan payload);
  template <typename Start>
  void await(Start start);
  [[noreturn]] void fail(const std::string& why) const;

  std::string name_;
  boost::asio::io_context io_;
  boost::asio::ip::tcp::socket socket_{io_};
  std::uint32_t session_ = 0;
};

}  // namespace asigw::ctl
