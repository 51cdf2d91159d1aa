// SPDX-License-Identifier: MIT
// In place of a device tree: gives uio_pdrv_genirq one device for each of `names`, in that order.
// Number `core` among them is the line core. The others are a page of memory without an interrupt.
#include <linux/acpi.h>
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/platform_device.h>
#include <linux/uio_driver.h>

enum { MAX_DEVICES = 4, CORE_PIN = 18 };

static char* names[MAX_DEVICES] = {"asigw-line-core"};
static int count = 1;
static int core;
module_param_array(names, charp, &count, 0);
module_param(core, int, 0);

static struct platform_device* devices[MAX_DEVICES];
static unsigned long page;

static struct platform_device* add(int number, struct pci_dev* pci, int irq) {
  struct resource resource = DEFINE_RES_MEM(__pa(page), PAGE_SIZE);
  struct uio_info info = {.name = names[number], .version = "1", .irq = UIO_IRQ_NONE};

  if (number == core) {
    resource.start = pci_resource_start(pci, 0);
    resource.end = pci_resource_end(pci, 0);
    info.irq = irq;
  }
  return platform_device_register_resndata(NULL, "uio_pdrv_genirq", number, &resource, 1, &info,
                                           sizeof info);
}

static void remove_all(void) {
  int number;

  for (number = 0; number < count; ++number) {
    platform_device_unregister(devices[number]);
  }
  free_page(page);
}

static int __init add_all(void) {
  struct pci_dev* pci = pci_get_device(0x1234, 0xA51C, NULL);
  const int irq = acpi_register_gsi(NULL, CORE_PIN, ACPI_LEVEL_SENSITIVE, ACPI_ACTIVE_HIGH);
  int error = pci && irq >= 0 ? pci_enable_device(pci) : -ENODEV;
  int number;

  page = get_zeroed_page(GFP_KERNEL);
  for (number = 0; number < count && !error; ++number) {
    devices[number] = add(number, pci, irq);
    error = PTR_ERR_OR_ZERO(devices[number]);
  }
  pci_dev_put(pci);
  if (error) {
    remove_all();
  }
  return error;
}

module_init(add_all);
module_exit(remove_all);
MODULE_SOFTDEP("pre: uio_pdrv_genirq");
MODULE_LICENSE("Dual MIT/GPL");
