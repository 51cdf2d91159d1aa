// SPDX-License-Identifier: MIT
// A glass of 4 lines of 16 characters under the kernel's character LCD driver, which makes
// /dev/lcd. The parameter `glass` reads as what it shows.
#include <linux/module.h>

#include "charlcd.h"

enum { WIDTH = 16, HEIGHT = 4 };

static char glass[WIDTH * HEIGHT + 1];
module_param_string(glass, glass, sizeof glass, 0444);

static struct charlcd* display;

static int print(struct charlcd* lcd, int character) {
  if (lcd->addr.x < WIDTH && lcd->addr.y < HEIGHT) {
    glass[lcd->addr.y * WIDTH + lcd->addr.x] = character;
  }
  return 0;
}

static int clear(struct charlcd* lcd) {
  memset(glass, ' ', WIDTH * HEIGHT);
  return 0;
}

// The driver itself keeps the position, and the glass has no cursor and no light.
static int go_to(struct charlcd* lcd, unsigned int x, unsigned int y) { return 0; }
static int go_home(struct charlcd* lcd) { return 0; }
static int turn(struct charlcd* lcd, enum charlcd_onoff on) { return 0; }

static const struct charlcd_ops operations = {.print = print,
                                              .gotoxy = go_to,
                                              .home = go_home,
                                              .clear_display = clear,
                                              .init_display = clear,
                                              .display = turn,
                                              .cursor = turn,
                                              .blink = turn};

static int __init add_display(void) {
  int error;

  display = charlcd_alloc(NO_DATA);
  if (!display) {
    return -ENOMEM;
  }
  display->ops = &operations;
  display->width = WIDTH;
  display->height = HEIGHT;
  error = charlcd_register(display);
  if (error) {
    charlcd_free(display);
  }
  return error;
}

static void __exit remove_display(void) {
  charlcd_unregister(display);
  charlcd_free(display);
}

module_init(add_display);
module_exit(remove_display);
MODULE_LICENSE("Dual MIT/GPL");
