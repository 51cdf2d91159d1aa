// SPDX-License-Identifier: MIT
// A GPIO chip with no interrupts and no bias, like an I2C expander whose interrupt pin is not
// wired. The parameters `driven` and `applied` have a bit for each of its 16 lines, as output and
// as input.
#include <linux/gpio/driver.h>
#include <linux/module.h>

static unsigned long driven, applied = 0xFF00;
module_param(driven, ulong, 0444);
module_param(applied, ulong, 0644);

static int get(struct gpio_chip* chip, unsigned int line) { return test_bit(line, &applied); }

static void set(struct gpio_chip* chip, unsigned int line, int level) {
  assign_bit(line, &driven, level);
}

static int make_input(struct gpio_chip* chip, unsigned int line) { return 0; }

static int make_output(struct gpio_chip* chip, unsigned int line, int level) {
  set(chip, line, level);
  return 0;
}

static struct gpio_chip expander = {.label = "expander",
                                    .owner = THIS_MODULE,
                                    .base = -1,
                                    .ngpio = 16,
                                    .get = get,
                                    .set = set,
                                    .direction_input = make_input,
                                    .direction_output = make_output};

static int __init add_chip(void) { return gpiochip_add_data(&expander, NULL); }
static void __exit remove_chip(void) { gpiochip_remove(&expander); }

module_init(add_chip);
module_exit(remove_chip);
MODULE_LICENSE("Dual MIT/GPL");
