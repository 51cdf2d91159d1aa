// One line: its registers, and the parts behind them.
`include "asigw_registers.vh"

module asigw_line #(
    parameter integer CLOCK_HZ = 50_000_000,
    parameter [0:0] TX_INVERT = 1'b0,
    parameter integer TIME_OUT_US = `ASIGW_TIME_OUT_DEFAULT_US
) (
    input wire clk,
    input wire reset,
    input wire tick,

    input  wire        write_request,
    output wire        write_wait,
    input  wire [12:0] write_offset,
    input  wire [31:0] write_data,
    input  wire        read,
    input  wire [12:0] read_offset,
    output wire [31:0] read_data,  // one clock after `read`, and zero otherwise
    output wire        irq,

    output wire       tx,
    input  wire       rx,
    input  wire [5:0] monitors  // active high, in the order of the core's MONITOR_INVERT
);
  localparam [31:0] ALL_EVENTS =
      `ASIGW_EVENT_NOTIFY | `ASIGW_EVENT_STOPPED | `ASIGW_EVENT_WATCHDOG | `ASIGW_EVENT_OVERFLOW |
      `ASIGW_FAULT_POWER | `ASIGW_FAULT_EARTH | `ASIGW_FAULT_OVERVOLTAGE | `ASIGW_FAULT_NOISE |
      `ASIGW_FAULT_SUPPLY;
  localparam [31:0] WATCHDOG_DEFAULT_MS = `ASIGW_WATCHDOG_DEFAULT_MS;
  localparam [31:0] RECEIVED = 0, SILENCE = 1, CORRUPT = 2;

  function automatic [31:0] flag(input set, input [31:0] mask);
    flag = set ? mask : 0;
  endfunction

  reg [31:0] events, irq_mask, faults, cycles;
  reg [15:0] watchdog_ms, cycle_time_us, ring_tail;
  reg [8:0] send_pause_us;
  reg [6:0] time_out_us;
  reg [17:0] cycle_ticks;  // the longest cycle, 64 slots of 731 us, fits

  // Pins.
  wire rx_level;
  wire [5:0] monitor;
  asigw_input_filter #(.CLOCK_HZ(CLOCK_HZ), .IDLE(1'b1)) rx_filter (
      .clk(clk), .reset(reset), .pin(rx), .level(rx_level));
  asigw_input_filter #(.CLOCK_HZ(CLOCK_HZ)) monitor_filters[5:0] (
      .clk(clk), .reset(reset), .pin(monitors), .level(monitor));
  wire [31:0] present_faults =
      flag(monitor[0], `ASIGW_FAULT_POWER) | flag(monitor[1], `ASIGW_FAULT_EARTH) |
      flag(monitor[2], `ASIGW_FAULT_OVERVOLTAGE) | flag(monitor[3], `ASIGW_FAULT_NOISE) |
      flag(monitor[4], `ASIGW_FAULT_SUPPLY);

  // Commands.
  wire running, sweeping, choosing, watchdog_expired;
  wire write = write_request && !choosing;
  assign write_wait = write_request && choosing;
  wire [31:0] target = {19'd0, write_offset};
  wire command = write && target == `ASIGW_COMMAND;
  wire feed = command && |(write_data & `ASIGW_COMMAND_FEED);
  wire stop = command && |(write_data & `ASIGW_COMMAND_STOP);
  wire start = command && |(write_data & `ASIGW_COMMAND_START) && !stop && !running && !sweeping &&
               !(|(events & `ASIGW_EVENT_WATCHDOG));

  asigw_watchdog watchdog (
      .clk(clk), .tick(tick), .feed(feed || !running), .limit_ms(watchdog_ms),
      .expired(watchdog_expired));

  // Calls.
  wire [63:0] enabled, armed;
  wire [5:0] entry_index, entry_call, entry_off_call;
  wire entry_notify;
  asigw_table call_table (
      .clk(clk), .reset(reset),
      .write(write && (target & ~(4 * `ASIGW_TABLE_SIZE - 1)) == `ASIGW_TABLE),
      .write_index(write_offset[7:2]), .write_data(write_data), .enabled(enabled), .armed(armed),
      .index(entry_index), .call(entry_call), .off_call(entry_off_call), .notify(entry_notify));

  wire queue_pop, queue_waiting, queue_management, queue_notify, call_dropped;
  wire [11:0] queue_call;
  asigw_queue queue (
      .clk(clk), .open(running), .push(write && target == `ASIGW_QUEUE), .write_data(write_data),
      .dropped(call_dropped), .pop(queue_pop), .waiting(queue_waiting), .call(queue_call),
      .management(queue_management), .notify(queue_notify));

  wire notified, stopped, starved, cycle_ends, slot_begins, send, second_try, from_table;
  wire done, heard, valid, collided;
  wire [11:0] call, last_slot_ticks;
  wire [3:0] reply;
  wire [1:0] slot_kind;
  asigw_sequencer sequencer (
      .clk(clk), .reset(reset), .start(start), .stop(stop), .watchdog_expired(watchdog_expired),
      .running(running), .sweeping(sweeping), .choosing(choosing),
      .notified(notified), .stopped(stopped), .starved(starved), .cycle_ends(cycle_ends),
      .enabled(enabled), .armed(armed), .entry_index(entry_index), .entry_call(entry_call),
      .entry_off_call(entry_off_call), .entry_notify(entry_notify),
      .queue_waiting(queue_waiting), .queue_call(queue_call), .queue_management(queue_management),
      .queue_notify(queue_notify), .queue_pop(queue_pop),
      .slot_begins(slot_begins), .send(send), .call(call), .slot(slot_kind),
      .second_try(second_try), .from_table(from_table), .done(done), .answered(valid));

  asigw_slot #(.TX_INVERT(TX_INVERT)) slot (
      .clk(clk), .reset(reset), .tick(tick), .active(running || sweeping),
      .send_pause_us(send_pause_us), .time_out_us(time_out_us),
      .begins(slot_begins), .last_length(last_slot_ticks),
      .send(send), .payload(call[10:0]), .repeatable(from_table && !second_try),
      .done(done), .heard(heard), .valid(valid), .reply(reply),
      .collided(collided), .tx(tx), .rx(rx_level), .collision(monitor[5]));

  // Results.
  wire [31:0] result =
      {21'd0, call[10:0]} | flag(call[11], `ASIGW_CALL_SIDE_B) |
      flag(valid, {28'd0, reply} << `ASIGW_RESULT_REPLY_SHIFT) |
      (valid ? RECEIVED : heard ? CORRUPT : SILENCE) << `ASIGW_RESULT_RECEPTION_SHIFT |
      flag(collided, `ASIGW_RESULT_COLLISION) | flag(second_try, `ASIGW_RESULT_REPEAT) |
      {30'd0, slot_kind} << `ASIGW_RESULT_SLOT_SHIFT;
  wire result_dropped;
  wire [15:0] ring_head;
  wire [31:0] ring_word;
  asigw_ring ring (
      .clk(clk), .reset(reset), .push(done), .from_table(from_table), .result(result),
      .dropped(result_dropped), .head(ring_head), .tail(ring_tail),
      .read(read), .read_index(read_offset[11:2]), .read_data(ring_word));

  // Registers. An event outranks a write that clears it in the same clock.
  wire [31:0] cleared = flag(write && target == `ASIGW_EVENTS, write_data);
  wire [31:0] raised =
      flag(notified, `ASIGW_EVENT_NOTIFY) | flag(stopped, `ASIGW_EVENT_STOPPED) |
      flag(starved, `ASIGW_EVENT_WATCHDOG) |
      flag(call_dropped || result_dropped, `ASIGW_EVENT_OVERFLOW) | (present_faults & ~faults);
  wire time_out_in_range =
      write_data >= `ASIGW_TIME_OUT_MIN_US && write_data <= `ASIGW_TIME_OUT_MAX_US;
  assign irq = |(events & irq_mask);

  always @(posedge clk) begin
    faults <= present_faults;
    events <= (events & ~cleared | raised) & ALL_EVENTS;
    if (slot_begins) cycle_ticks <= cycle_ticks + {6'd0, last_slot_ticks};
    if (cycle_ends) begin
      cycles <= cycles + 1;
      cycle_time_us <= cycle_ticks[17:2];
    end
    if (cycle_ends || !running) cycle_ticks <= 0;
    if (write) begin
      case (target)
        `ASIGW_IRQ_MASK: irq_mask <= write_data & ALL_EVENTS;
        `ASIGW_WATCHDOG_MS: watchdog_ms <= write_data[15:0];
        `ASIGW_SEND_PAUSE_US: send_pause_us <= write_data[8:0];
        `ASIGW_RING_TAIL: ring_tail <= write_data[15:0];
        `ASIGW_TIME_OUT_US: time_out_us <= time_out_in_range ? write_data[6:0] : TIME_OUT_US[6:0];
        default: ;
      endcase
    end
    if (reset) begin
      events <= 0;
      irq_mask <= 0;
      faults <= 0;
      cycles <= 0;
      cycle_time_us <= 0;
      ring_tail <= 0;
      send_pause_us <= 0;
      time_out_us <= TIME_OUT_US[6:0];
      watchdog_ms <= WATCHDOG_DEFAULT_MS[15:0];
    end
  end

  reg [31:0] register_word;
  reg reading_ring;
  assign read_data = register_word | flag(reading_ring, ring_word);

  always @(posedge clk) begin
    reading_ring <= read && {19'd0, read_offset} >= `ASIGW_RING;
    register_word <= 0;
    if (read) begin
      case ({19'd0, read_offset})
        `ASIGW_STATUS:
        register_word <= faults | flag(running, `ASIGW_STATUS_RUNNING) |
                         flag(sweeping, `ASIGW_STATUS_SWEEPING);
        `ASIGW_EVENTS: register_word <= events;
        `ASIGW_IRQ_MASK: register_word <= irq_mask;
        `ASIGW_WATCHDOG_MS: register_word <= {16'd0, watchdog_ms};
        `ASIGW_SEND_PAUSE_US: register_word <= {23'd0, send_pause_us};
        `ASIGW_CYCLES: register_word <= cycles;
        `ASIGW_CYCLE_TIME_US: register_word <= {16'd0, cycle_time_us};
        `ASIGW_RING_HEAD: register_word <= {16'd0, ring_head};
        `ASIGW_RING_TAIL: register_word <= {16'd0, ring_tail};
        `ASIGW_TIME_OUT_US: register_word <= {25'd0, time_out_us};
        default: ;
      endcase
    end
  end
endmodule
