#include "ctl/enip_client.hpp"

#include <sysexits.h>

#include <algorithm>
#include <boost/asio/connect.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>

#include "base/bits.hpp"
#include "ctl/client.hpp"
#include "enip/encapsulation.hpp"

namespace asigw::ctl {

template <typename Start>
void EnipClient::await(Start start) {
  boost::system::error_code result = boost::asio::error::timed_out;
  start([&](boost::system::error_code error, const auto& /*size*/) { result = error; });
  io_.restart();
  io_.run_for(std::chrono::seconds(5));
  if (result) {
    fail(result.message());
  }
}

void EnipClient::fail(const std::string& why) const {
  throw Failure(EX_UNAVAILABLE, "no EtherNet/IP answer from " + name_ + ": " + why);
}

EnipClient::EnipClient(const std::string& node, const std::string& port)
    : name_(node + ":" + port) {
  boost::system::error_code error;
  const auto places = boost::asio::ip::tcp::resolver(io_).resolve(node, port, error);
  if (error) {
    fail(error.message());
  }
  await([&](auto done) { boost::asio::async_connect(socket_, places, done); });
  exchange(enip::command::register_session, Bytes{enip::protocol_version, 0, 0, 0});
}

EnipClient::Bytes EnipClient::exchange(std::uint16_t command, cip::ConstByteSpan payload) {
  Bytes bytes(enip::Header::size + payload.size());
  enip::Header{.command = command, .session = session_}.write_answer(bytes, enip::Fault::none,
                                                                     payload.size());
  std::ranges::copy(payload, bytes.begin() + enip::Header::size);
  await([&](auto done) { boost::asio::async_write(socket_, boost::asio::buffer(bytes), done); });
  const auto read = [&](std::size_t size) {
    bytes.resize(size);
    await([&](auto done) { boost::asio::async_read(socket_, boost::asio::buffer(bytes), done); });
  };
  read(enip::Header::size);
  const auto header = enip::Header::read(bytes);
  if (header.command != command || header.status != 0) {
    fail("it has refused the session, or speaks another protocol");
  }
  session_ = header.session;
  read(header.length);
  return bytes;
}

std::optional<EnipClient::Bytes> EnipClient::get(unsigned class_id, unsigned instance,
                                                 unsigned attribute) {
  constexpr unsigned service = cip::service::get_attribute_single;
  const bool wide = instance > 0xFF;
  std::array<std::uint8_t, 32> space{};
  cip::Writer out(space);
  out.u32(0).u16(5).u16(2).u16(enip::item::null_address).u16(0);
  out.u16(enip::item::unconnected_data).u16(wide ? 10 : 8);
  out.u8(service).u8(wide ? 4 : 3).u8(0x20).u8(class_id);
  (wide ? out.u16(0x25).u16(instance) : out.u8(0x24).u8(instance)).u8(0x30).u8(attribute);

  const Bytes payload = exchange(enip::command::send_rr_data, out.written());
  cip::Reader items(payload);
  items.bytes(10);
  items.bytes(items.u16());
  items.u16();
  cip::Reader answer(items.bytes(items.u16()));
  const bool ours = answer.u16() == (service | cip::service::reply);
  const unsigned status = answer.u8();
  answer.bytes(2U * answer.u8());
  if (!ours || !answer.ok()) {
    fail("its answer does not fit the request");
  }
  using cip::Status;
  constexpr std::array answers = {Status::ok,
                                  Status::bad_path,
                                  Status::unknown_destination,
                                  Status::unknown_service,
                                  Status::unknown_attribute,
                                  Status::no_such_object};
  if (std::ranges::count(answers, static_cast<Status>(status)) == 0) {
    throw std::runtime_error(name_ + " has refused a read of class 0x" +
                             base::hex_digits(class_id) + " with status 0x" +
                             base::hex_digits(status) + "; try again");
  }
  return status == 0 ? std::optional(Bytes(answer.rest().begin(), answer.rest().end()))
                     : std::nullopt;
}

}  // namespace asigw::ctl
