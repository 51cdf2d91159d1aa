// SPDX-License-Identifier: MIT
// gpio-sim's interrupt simulator needs irq_to_desc, which the kernel does not export to modules.
#include <linux/irq.h>

struct irq_desc* irq_lookup(unsigned int irq);

struct irq_desc* irq_lookup(unsigned int irq) {
  return irq_data_to_desc(irq_get_irq_data(irq));
}
