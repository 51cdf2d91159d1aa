// The AS-i line core: up to eight master lines behind one AXI4-Lite port and one interrupt.
// Bit n of each pin vector belongs to line n. All line inputs may be asynchronous.
`include "asigw_registers.vh"

module asigw_core #(
    parameter integer LINES = 2,
    parameter integer CLOCK_HZ = 50_000_000,  // of aclk; at least 8 MHz
    // 0: the pin is high while the cable is idle. 1: it is low.
    parameter [0:0] TX_INVERT = 1'b0,
    parameter [0:0] RX_INVERT = 1'b0,
    // A set bit makes a monitor input active low. From bit 0: power_fail, earth_fault,
    // overvoltage, noise, supply_lost, collision.
    parameter [5:0] MONITOR_INVERT = 6'b000000,
    // From the end of a request at asi_tx to the latest start of its response at asi_rx: 60 to 80.
    // The host may set another for each line.
    parameter integer TIME_OUT_US = `ASIGW_TIME_OUT_DEFAULT_US
) (
    input wire aclk,
    input wire aresetn,

    input  wire [16:0] s_axi_awaddr,
    input  wire        s_axi_awvalid,
    output wire        s_axi_awready,
    input  wire [31:0] s_axi_wdata,
    input  wire [ 3:0] s_axi_wstrb,
    input  wire        s_axi_wvalid,
    output wire        s_axi_wready,
    output wire [ 1:0] s_axi_bresp,
    output wire        s_axi_bvalid,
    input  wire        s_axi_bready,
    input  wire [16:0] s_axi_araddr,
    input  wire        s_axi_arvalid,
    output wire        s_axi_arready,
    output wire [31:0] s_axi_rdata,
    output wire [ 1:0] s_axi_rresp,
    output wire        s_axi_rvalid,
    input  wire        s_axi_rready,

    output reg irq,  // a level, active high

    output wire [LINES-1:0] asi_tx,
    input  wire [LINES-1:0] asi_rx,
    input  wire [LINES-1:0] power_fail,
    input  wire [LINES-1:0] earth_fault,
    input  wire [LINES-1:0] overvoltage,
    input  wire [LINES-1:0] noise,
    input  wire [LINES-1:0] supply_lost,
    input  wire [LINES-1:0] collision
);
  // Verilog-2005 has no assertions, so a bad parameter asks for a module that does not exist.
  generate
    if (LINES < 1 || LINES > `ASIGW_MAX_LINES) begin : bad_lines
      asigw_error_LINES_must_be_1_to_8 error ();
    end
    if (CLOCK_HZ < 8_000_000) begin : bad_clock
      asigw_error_CLOCK_HZ_must_be_at_least_8_MHz error ();
    end
    if (TIME_OUT_US < `ASIGW_TIME_OUT_MIN_US || TIME_OUT_US > `ASIGW_TIME_OUT_MAX_US)
    begin : bad_time_out
      asigw_error_TIME_OUT_US_must_be_60_to_80 error ();
    end
  endgenerate

  localparam integer OFFSET_BITS = $clog2(`ASIGW_LINE_STRIDE);

  wire reset = !aresetn;
  wire tick;
  asigw_timebase #(.CLOCK_HZ(CLOCK_HZ)) timebase (.clk(aclk), .reset(reset), .tick(tick));

  wire write, read;
  wire [16:0] write_address, read_address;
  wire [31:0] write_data;
  reg [31:0] read_data;
  wire [LINES-1:0] write_wait, line_irq;

  asigw_axi_port port (
      .clk(aclk), .reset(reset),
      .awaddr(s_axi_awaddr), .awvalid(s_axi_awvalid), .awready(s_axi_awready),
      .wdata(s_axi_wdata), .wstrb(s_axi_wstrb), .wvalid(s_axi_wvalid), .wready(s_axi_wready),
      .bresp(s_axi_bresp), .bvalid(s_axi_bvalid), .bready(s_axi_bready),
      .araddr(s_axi_araddr), .arvalid(s_axi_arvalid), .arready(s_axi_arready),
      .rdata(s_axi_rdata), .rresp(s_axi_rresp), .rvalid(s_axi_rvalid), .rready(s_axi_rready),
      .write(write), .write_wait(|write_wait), .write_address(write_address),
      .write_data(write_data), .read(read), .read_address(read_address), .read_data(read_data));

  // A line that was not addressed reads as zero, so that the answers can be ORed.
  wire [32*LINES-1:0] line_data;
  genvar n;
  generate
    for (n = 0; n < LINES; n = n + 1) begin : lines
      localparam [16-OFFSET_BITS:0] PAGE = n + 1;
      asigw_line #(.CLOCK_HZ(CLOCK_HZ), .TX_INVERT(TX_INVERT), .TIME_OUT_US(TIME_OUT_US)) line (
          .clk(aclk), .reset(reset), .tick(tick),
          .write_request(write && write_address[16:OFFSET_BITS] == PAGE),
          .write_wait(write_wait[n]),
          .write_offset(write_address[OFFSET_BITS-1:0]), .write_data(write_data),
          .read(read && read_address[16:OFFSET_BITS] == PAGE),
          .read_offset(read_address[OFFSET_BITS-1:0]), .read_data(line_data[32*n+:32]),
          .irq(line_irq[n]), .tx(asi_tx[n]), .rx(asi_rx[n] ^ RX_INVERT),
          .monitors(MONITOR_INVERT ^ {collision[n], supply_lost[n], noise[n], overvoltage[n],
                                      earth_fault[n], power_fail[n]}));
    end
  endgenerate

  integer i;
  always @* begin
    case ({15'd0, read_address})
      `ASIGW_ID: read_data = `ASIGW_ID_VALUE;
      `ASIGW_VERSION: read_data = `ASIGW_VERSION_MAJOR << 16 | `ASIGW_VERSION_MINOR;
      `ASIGW_LINES: read_data = LINES;
      default: read_data = 0;
    endcase
    for (i = 0; i < LINES; i = i + 1) read_data = read_data | line_data[32*i+:32];
  end

  always @(posedge aclk) irq <= !reset && |line_irq;
endmodule
