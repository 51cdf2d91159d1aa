// SPDX-License-Identifier: MIT
// Makes ttyS2 a port whose RS-485 mode has only one sense of RTS: high while it sends.
#include <linux/module.h>
#include <linux/serial_8250.h>

static int line;

static int configure(struct uart_port* port, struct ktermios* format, struct serial_rs485* mode) {
  return 0;
}

static int __init add_port(void) {
  static struct uart_8250_port uart = {
      .port = {.iotype = UPIO_PORT,
               .iobase = 0x3E8,
               .irq = 0,
               .uartclk = 16 * 115200,
               .flags = UPF_BOOT_AUTOCONF,
               .rs485_config = configure,
               .rs485_supported = {.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND}}};

  line = serial8250_register_8250_port(&uart);
  return min(line, 0);
}

static void __exit remove_port(void) { serial8250_unregister_port(line); }

module_init(add_port);
module_exit(remove_port);
MODULE_LICENSE("Dual MIT/GPL");
