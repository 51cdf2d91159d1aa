#include "profibus/v1999/control_program.hpp"

namespace asigw::profibus::v1999 {
namespace {

enum ProgramRequest : std::uint8_t {
  get_flags = 0x00,
  put_flags = 0x80,
  download = 0x81,
  upload = 0x82,
  get_cycle_times = 0x83,  ///< not in the manual
};

/// Shared with a download's completion, which may outlive a connection.
struct ProgramChannel {
  Bytes request;
  Bytes answer;
  bool busy = false;
  bool unwanted = false;  ///< the running download's answer, since the master has been in Clear
};

/// The answer starts as zeros.
void serve_program_request(Context& context, const std::shared_ptr<ProgramChannel>& channel) {
  gateway::Control& control = context.gateway.control();
  const ConstByteSpan request = channel->request;
  const ByteSpan answer = channel->answer;
  const std::size_t address = base::word_of(request[1], request[2]);
  switch (request[0]) {
    case put_flags:
      control.write_flags(
          context.sender(), request[1],
          context.gateway.log_failure(nullptr, context.host(), "store the control flags"));
      answer[0] = put_flags;
      break;
    case download:
      channel->busy = true;
      control.download(context.host(), address, request.subspan(3), [channel](bool ok) {
        if (!std::exchange(channel->unwanted, false)) {
          std::copy_n(channel->request.begin(), 3, channel->answer.begin());
          channel->answer[3] = ok ? 0x00 : 0xFF;
        }
        channel->busy = false;
      });
      break;
    case upload:
      std::ranges::copy(request.first(3), answer.begin());
      control.upload(context.host(), address, answer.subspan(3));
      break;
    case get_cycle_times: answer[0] = get_cycle_times; break;
    default: break;
  }
}

}  // namespace

bool runs_by_itself(gateway::Gateway& gateway) {
  constexpr unsigned wanted = gateway::control_flag::run | gateway::control_flag::auto_start;
  const gateway::ControlState state = gateway.control().status().state;
  return (gateway.control().flags() & wanted) == wanted && state != gateway::ControlState::empty &&
         state != gateway::ControlState::failed;
}

std::array<std::uint8_t, 4> program_cycle_times(gateway::Gateway& gateway) {
  const auto [state, time, longest] = gateway.control().status_words();
  return {base::high_byte(time), base::low_byte(time), base::high_byte(longest),
          base::low_byte(longest)};
}

Window program_window(Context& context, std::size_t data_bytes) {
  const std::size_t size = 3 + data_bytes;
  const auto channel = std::make_shared<ProgramChannel>(ProgramChannel{Bytes(size), Bytes(size)});
  return {{size, size},
          [&context, channel](ByteSpan bytes) {
            std::ranges::copy(channel->answer, bytes.begin());
            if (bytes[0] == get_flags || bytes[0] == put_flags) {
              bytes[1] = context.gateway.control().flags();
            } else if (bytes[0] == get_cycle_times) {
              std::ranges::copy(program_cycle_times(context.gateway), bytes.begin() + 1);
            }
          },
          [&context, channel](ConstByteSpan bytes) {
            if (!channel->busy && !std::ranges::equal(bytes, channel->request)) {
              std::ranges::copy(bytes, channel->request.begin());
              std::ranges::fill(channel->answer, 0);
              serve_program_request(context, channel);
            }
          },
          [channel] {
            std::ranges::fill(channel->request, 0);
            std::ranges::fill(channel->answer, 0);
            channel->unwanted = channel->busy;
          }};
}

}  // namespace asigw::profibus::v1999
