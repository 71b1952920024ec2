// SPDX-License-Identifier: GPL-2.0-only
/* Loading and unloading fip_core. */
#include <linux/fip_netlink.h>
#include <linux/fs.h>
#include <linux/module.h>

#include "compat_core.h"
#include "internal.h"

dev_t fip_first_devt;
struct workqueue_struct *fip_workqueue;

static char *fip_devnode(fip_devnode_device *dev, umode_t *mode)
{
	return kasprintf(GFP_KERNEL, "fip/%s", dev_name(dev));
}

struct class fip_class = {
	.name = "fip",
	.devnode = fip_devnode,
};

static int __init fip_core_init(void)
{
	int err;

	fip_notify_init();
	err = fip_urgent_start();
	if (err)
		return err;
	/* It is not freezable, because on 6.12 work queued while frozen can stay inactive. */
	fip_workqueue = alloc_workqueue("fip", WQ_UNBOUND, 0);
	if (!fip_workqueue) {
		err = -ENOMEM;
		goto err_urgent;
	}
	err = alloc_chrdev_region(&fip_first_devt, 0, FIP_MAX_DEVICES, "fip");
	if (err)
		goto err_workqueue;
	err = class_register(&fip_class);
	if (err)
		goto err_region;
	err = genl_register_family(&fip_family);
	if (err)
		goto err_class;
	return 0;

err_class:
	class_unregister(&fip_class);
err_region:
	unregister_chrdev_region(fip_first_devt, FIP_MAX_DEVICES);
err_workqueue:
	destroy_workqueue(fip_workqueue);
err_urgent:
	fip_urgent_stop();
	return err;
}
module_init(fip_core_init);

static void __exit fip_core_exit(void)
{
	/* The work queue ends first, so that listeners still get the last "removed". */
	destroy_workqueue(fip_workqueue);
	fip_urgent_stop();
	genl_unregister_family(&fip_family);
	class_unregister(&fip_class);
	unregister_chrdev_region(fip_first_devt, FIP_MAX_DEVICES);
	xa_destroy(&fip_registry);
}
module_exit(fip_core_exit);

MODULE_DESCRIPTION("Character devices and netlink events for fipstack's board drivers");
MODULE_LICENSE("GPL");
MODULE_VERSION(FIP_VERSION);
MODULE_ALIAS_GENL_FAMILY(FIP_FAMILY_NAME);
