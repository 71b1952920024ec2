// SPDX-License-Identifier: GPL-2.0-only
/* The MEN F403 binary I/O card: finding its cores, and putting the driver's parts together. */
#include <linux/module.h>
#include <linux/slab.h>

#include "card.h"
#include "chameleon.h"
#include "compat_unaligned.h"
#include "fip_pci.h"
#include "gpio_irq.h"

#define MEN_VENDOR		0x1a88
#define F403_SUBVENDOR		0x00bc
#define F403_SUBDEVICE		0x5a14
#define F403_DEVICE_CHAMELEON	0x4d45
#define F403_DEVICE_IO_ONLY	0x4432

#define UNIT_DSFI2_HANDLER	99
#define UNIT_SERIAL_FLASH	126

struct f403_window {
	unsigned int bar;
	u32 offset;
	u32 size;		/* 0 if the card lacks it */
	void __iomem *regs;
};

struct f403_windows {
	struct f403_window uart;
	struct f403_window flash;
};

struct f403_pci {
	struct f403_card card;
	struct f403_windows windows;
};

static u8 master_id = 1;
module_param(master_id, byte, 0444);
MODULE_PARM_DESC(master_id, "The driver's DSFI2 master ID, 1 to 255 (default 1)");

static bool f403_is_io(struct pci_dev *pdev, unsigned int bar)
{
	return pci_resource_flags(pdev, bar) & IORESOURCE_IO;
}

/* Takes the first unit that fits its BAR; but the UART's stride is sure only in I/O space. */
static void f403_consider_unit(struct pci_dev *pdev, struct f403_window *window,
			       const struct chameleon_unit *unit, u32 size, u32 alignment,
			       bool prefers_io)
{
	if (unit->bar >= PCI_STD_NUM_BARS || unit->size < size || unit->offset % alignment ||
	    (u64)unit->offset + size > pci_resource_len(pdev, unit->bar))
		return;
	if (window->size &&
	    !(prefers_io && f403_is_io(pdev, unit->bar) && !f403_is_io(pdev, window->bar)))
		return;
	*window = (struct f403_window){ .bar = unit->bar, .offset = unit->offset, .size = size };
}

static int f403_read_table(struct pci_dev *pdev, u8 bytes[CHAMELEON_SIZE],
			   struct chameleon_table *table)
{
	void __iomem *regs;

	if (pci_resource_len(pdev, 0) < CHAMELEON_SIZE)
		return -ENODEV;
	regs = pci_iomap(pdev, 0, CHAMELEON_SIZE);
	if (!regs)
		return -ENOMEM;
	for (unsigned int at = 0; at < CHAMELEON_SIZE; at += sizeof(u32))
		put_unaligned_le32(ioread32(regs + at), bytes + at);
	pci_iounmap(pdev, regs);
	return f403_chameleon_open(table, bytes) ? 0 : -ENODEV;
}

/* @info, which may be NULL, gets what the table says of the firmware. */
static int f403_find_windows(struct pci_dev *pdev, struct f403_windows *windows,
			     struct fip_binio_info *info)
{
	struct chameleon_unit unit = { .size = F403_UART_SIZE };
	struct chameleon_table table;
	u8 bytes[CHAMELEON_SIZE];
	int ret;

	if (pdev->device == F403_DEVICE_IO_ONLY) {
		f403_consider_unit(pdev, &windows->uart, &unit, F403_UART_SIZE, 1, true);
		return 0;
	}

	ret = f403_read_table(pdev, bytes, &table);
	if (ret)
		return ret;
	/* The handler, if there is one, has the last word on these. */
	if (info) {
		strscpy(info->firmware, table.name, sizeof(info->firmware));
		info->major = table.revision;
		info->minor = table.minor_revision;
	}

	while (f403_chameleon_next_unit(&table, &unit)) {
		if (unit.device == UNIT_DSFI2_HANDLER)
			f403_consider_unit(pdev, &windows->uart, &unit, F403_UART_SIZE, 1, true);
		else if (unit.device == UNIT_SERIAL_FLASH)
			f403_consider_unit(pdev, &windows->flash, &unit, F403_FLASH_REGS_SIZE, 4,
					   false);
	}
	return 0;
}

static int f403_map_window(struct pci_dev *pdev, struct f403_window *window)
{
	if (!window->size)
		return 0;
	window->regs = pci_iomap(pdev, window->bar, window->offset + window->size);
	return window->regs ? 0 : -ENOMEM;
}

static void __iomem *f403_regs_of(const struct f403_window *window)
{
	return window->regs ? window->regs + window->offset : NULL;
}

static void f403_unmap_windows(struct pci_dev *pdev, struct f403_windows *windows)
{
	if (windows->uart.regs)
		pci_iounmap(pdev, windows->uart.regs);
	if (windows->flash.regs)
		pci_iounmap(pdev, windows->flash.regs);
}

static int f403_map_windows(struct pci_dev *pdev, struct f403_pci *f403)
{
	struct f403_windows *windows = &f403->windows;
	int ret;

	ret = f403_find_windows(pdev, windows, &f403->card.info);
	if (ret)
		return dev_err_probe(&pdev->dev, ret, "cannot read a Chameleon table in BAR0\n");
	if (!windows->uart.size && !windows->flash.size)
		return dev_err_probe(&pdev->dev, -ENODEV, "the card has no UART and no flash\n");
	return f403_map_window(pdev, &windows->uart) ?: f403_map_window(pdev, &windows->flash);
}

static int f403_start_io(struct pci_dev *pdev, struct f403_pci *f403)
{
	struct f403_card *card = &f403->card;
	int ret;

	/* Such firmware can still be replaced. */
	if (!f403->windows.uart.regs) {
		dev_warn(card->dev, "the firmware has no UART, so only the flash can be used\n");
		fip_device_set_state(card->fdev, FIP_STATE_FAILED);
		return 0;
	}

	ret = f403_uart_open(&card->link.uart, card->fdev, f403_regs_of(&f403->windows.uart),
			     fip_pci_has_irq(pdev));
	if (ret)
		return ret;

	mutex_lock(&card->start_lock);
	ret = f403_card_start(card, true);
	mutex_unlock(&card->start_lock);
	if (ret != -EPROTO)
		return ret;

	/* The device stays, because a program needs it to find and set another layout. */
	dev_warn(card->dev, "the built-in layout does not fit: %s\n", card->proof.problem);
	return 0;
}

/* Leaves the card with its outputs open. Nothing touches it afterwards. */
static void f403_silence(struct f403_card *card)
{
	mutex_lock(&card->start_lock);
	f403_scheduler_remove(card);
	f403_card_stop(card);
	mutex_unlock(&card->start_lock);
	f403_flash_stop(&card->flash, -ENODEV);
}

/* Undoes as much as f403_start_io() and f403_devlink_add() have done. */
static void f403_take_down(struct f403_card *card)
{
	f403_silence(card);
	f403_devlink_remove(card);
	f403_hwmon_remove(card);
	f403_gpio_remove(card);
	fip_irq_free(card->fdev);
	fip_device_put(card->fdev);
}

static int f403_add_card(struct pci_dev *pdev, struct f403_pci *f403)
{
	void __iomem *flash = f403_regs_of(&f403->windows.flash);
	struct f403_card *card = &f403->card;
	int ret;

	card->fdev = fip_pci_device_alloc(flash ? &f403_board : &f403_board_without_flash, pdev,
					  card);
	if (IS_ERR(card->fdev))
		return PTR_ERR(card->fdev);
	f403_link_init(&card->link, card->fdev, master_id, f403_scheduler_wake);
	f403_flash_init(&card->flash, flash);

	ret = f403_start_io(pdev, f403) ?:
	      f403_devlink_add(card) ?:
	      fip_device_register(card->fdev);
	if (ret) {
		f403_take_down(card);
		return ret;
	}
	dev_info(card->dev, "%s: %u channels, slot %u, firmware %s %u.%u\n",
		 fip_device_name(card->fdev), card->info.num_channels, card->info.slot,
		 card->info.firmware, card->info.major, card->info.minor);
	return 0;
}

static int f403_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct f403_pci *f403;
	int ret;

	if (!master_id)
		return dev_err_probe(&pdev->dev, -EINVAL, "master_id cannot be 0\n");

	f403 = devm_kzalloc(&pdev->dev, sizeof(*f403), GFP_KERNEL);
	if (!f403)
		return -ENOMEM;
	f403->card.dev = &pdev->dev;
	f403_card_init(&f403->card);

	ret = fip_pci_enable(pdev) ?: pci_request_regions(pdev, KBUILD_MODNAME);
	if (ret)
		return ret;
	ret = f403_map_windows(pdev, f403) ?: f403_add_card(pdev, f403);
	if (!ret)
		return 0;

	f403_unmap_windows(pdev, &f403->windows);
	pci_release_regions(pdev);
	return ret;
}

static struct f403_pci *f403_of(struct fip_device *fdev)
{
	return container_of(fip_device_priv(fdev), struct f403_pci, card);
}

static void f403_remove(struct pci_dev *pdev)
{
	struct f403_pci *f403 = f403_of(pci_get_drvdata(pdev));

	/* Open the outputs first: unregistering waits for calls, and gpiolib for its readers. */
	f403_silence(&f403->card);
	fip_device_unregister(f403->card.fdev);
	f403_take_down(&f403->card);
	f403_unmap_windows(pdev, &f403->windows);
	pci_release_regions(pdev);
}

void f403_quiesce(struct fip_device *fdev)
{
	struct f403_card *card = fip_device_priv(fdev);

	if (f403_link_is(&card->link, F403_LINK_CLOSED))
		return;
	f403_card_suspend(card);
	f403_flash_stop(&card->flash, -ENOLINK);
}

static bool f403_same_window(const struct f403_window *a, const struct f403_window *b)
{
	return a->bar == b->bar && a->offset == b->offset && a->size == b->size;
}

/* A power cycle starts the image that is in the flash now. */
static bool f403_cores_have_moved(struct f403_pci *f403)
{
	struct f403_windows now = {};

	if (f403_find_windows(to_pci_dev(f403->card.dev), &now, NULL))
		return false;
	return !f403_same_window(&now.uart, &f403->windows.uart) ||
	       !f403_same_window(&now.flash, &f403->windows.flash);
}

void f403_resume(struct fip_device *fdev)
{
	struct f403_pci *f403 = f403_of(fdev);
	struct f403_card *card = &f403->card;

	if (f403_link_is(&card->link, F403_LINK_CLOSED))
		return;
	if (f403_cores_have_moved(f403)) {
		dev_warn(card->dev, "the new firmware has its cores elsewhere; probing again\n");
		f403_silence(card);
		fip_pci_probe_again(fdev);
		return;
	}
	f403_card_resume(card);
	f403_flash_resume(&card->flash);
}

/* Other MEN cards have the same device IDs, so the subsystem must match too. */
static const struct pci_device_id f403_ids[] = {
	{ PCI_DEVICE_SUB(MEN_VENDOR, F403_DEVICE_CHAMELEON, F403_SUBVENDOR, F403_SUBDEVICE) },
	{ PCI_DEVICE_SUB(MEN_VENDOR, F403_DEVICE_IO_ONLY, F403_SUBVENDOR, F403_SUBDEVICE) },
	{ }
};
MODULE_DEVICE_TABLE(pci, f403_ids);

static struct pci_driver f403_driver = {
	.name = KBUILD_MODNAME,
	.id_table = f403_ids,
	.probe = f403_probe,
	.remove = f403_remove,
	FIP_PCI_POWER_OPS,
};

static int __init f403_init(void)
{
	int ret;

	ret = f403_scheduler_start();
	if (ret)
		return ret;
	ret = pci_register_driver(&f403_driver);
	if (ret)
		f403_scheduler_stop();
	return ret;
}
module_init(f403_init);

static void __exit f403_exit(void)
{
	pci_unregister_driver(&f403_driver);
	f403_scheduler_stop();
	f403_irqs_exit();
}
module_exit(f403_exit);

MODULE_DESCRIPTION("MEN F403 binary I/O card");
MODULE_LICENSE("GPL");
MODULE_VERSION(FIP_VERSION);
