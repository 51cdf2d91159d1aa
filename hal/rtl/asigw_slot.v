// Divides time into slots and runs one transaction in each. A slot lasts 154 us, or until the
// slave pause after a late response is over, and then for the send pause. A slot without a response
// lasts for the time-out at least, and that wait counts towards its send pause.
module asigw_slot #(
    parameter [0:0] TX_INVERT = 1'b0
) (
    input wire       clk,
    input wire       reset,
    input wire       tick,
    input wire       active,
    input wire [8:0] send_pause_us,
    input wire [6:0] time_out_us,  // a change holds from the next slot

    output reg         begins,
    output reg  [11:0] last_length,  // with `begins`: of the slot before, in ticks
    input  wire        send,         // within 3 us of `begins`; without it the slot is silent
    input  wire [10:0] payload,
    input  wire        repeatable,   // if this call fails, the next slot repeats it

    // The others hold while `done` is high, for one clock.
    output wire       done,
    output wire       heard,
    output wire       valid,
    output wire [3:0] reply,
    output reg        collided,

    output wire tx,
    input  wire rx,
    input  wire collision
);
  // In ticks from the start of the slot. The request ends at 84 us.
  // Transceivers echo the request a few microseconds late, so the receiver waits for one bit time.
  localparam [11:0] LISTEN = 4 * 90;
  localparam [11:0] SHORTEST = 4 * 154;
  // The time-out is added to these two.
  // The request, half a start bit, and 2 us for the input filter.
  localparam [11:0] TIME_OUT = 4 * 89;
  // The latest response is over by now. A line that never falls quiet must not stop the off calls.
  localparam [11:0] GIVE_UP = 4 * 140;

  reg in_slot, on_wire, listening, timed_out, long_enough, given_up;
  reg [11:0] ticks;  // the number of the coming tick
  reg [11:0] ticks_less_time_out;  // wraps: it begins below zero
  reg [10:0] pause;
  wire over;

  assign done = on_wire && (over || given_up || (timed_out && !heard));

  asigw_transmitter #(.INVERT(TX_INVERT)) transmitter (
      .clk(clk), .reset(reset), .tick(tick), .slot_begins(begins), .send(send), .payload(payload),
      .pin(tx));

  asigw_receiver receiver (
      .clk(clk), .tick(tick), .clear(!on_wire), .listen(listening && !timed_out), .level(rx),
      .heard(heard), .over(over), .valid(valid), .reply(reply));

  always @(posedge clk) begin
    begins <= 0;
    if (send) on_wire <= 1;
    if (done) on_wire <= 0;
    if (tick && long_enough && pause != 0) pause <= pause - 1;
    if (long_enough && on_wire && heard) pause <= {send_pause_us, 2'b00};
    // A safety slave holds its code for only 224 us, so a repeat does not wait.
    if (done && repeatable && !valid) pause <= 0;
    if (listening && collision) collided <= 1;

    if (tick) begin
      ticks <= ticks + 1;
      ticks_less_time_out <= ticks_less_time_out + 1;
      if (ticks == LISTEN) listening <= 1;
      if (ticks_less_time_out == TIME_OUT - 1) timed_out <= 1;
      if (ticks == SHORTEST - 1) long_enough <= 1;
      if (ticks_less_time_out == GIVE_UP - 1) given_up <= 1;

      if (!in_slot || (long_enough && !on_wire && pause == 0)) begin
        begins <= 1;
        in_slot <= 1;
        last_length <= in_slot ? ticks : 0;
        ticks <= 1;
        ticks_less_time_out <= 1 - {3'd0, time_out_us, 2'b00};
        pause <= {send_pause_us, 2'b00};
        {listening, timed_out, long_enough, given_up, collided} <= 0;
      end
    end
    if (reset || !active) {begins, in_slot, on_wire} <= 0;
  end
endmodule
