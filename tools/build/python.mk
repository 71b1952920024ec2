# SPDX-License-Identifier: GPL-2.0-or-later
# The Python binding and the lab's package, both importable from build/python.

PYTHON ?= /usr/bin/python3
# python_says EXPRESSION. Expanded only in recipes, which run after the packages are installed.
python_says = $(shell $(PYTHON) -c 'import sys, sysconfig; print($(1))')
PYTHONDIR ?= $(call python_says,sysconfig.get_path("platlib", "posix_prefix", \
	{"platbase": "$(PREFIX)"}))

BINDING_FILES := $(wildcard lib/python/fip/*.py lib/python/fip/*.pyi) lib/python/fip/py.typed
FIPLAB_FILES := $(wildcard tools/lab/python/fiplab/*.py) tools/lab/python/fiplab/py.typed
EXTENSION := _libfip.abi3.so

.PHONY: python lab-python
python: build/python/fip/$(EXTENSION) build/stamps/python-fip
lab-python: python build/stamps/python-fiplab

build/stamps/packages-python: build/stamps/packages-tools
	$(Q)tools/lab/setup packages python
	@touch $@

build/obj/lib/python/libfip.c: lib/python/extension.py \
		$(wildcard lib/include/*.h lib/include/fip/*.h uapi/linux/*.h) \
		| build/stamps/packages-python
	$(call say,CFFI,$@)
	@mkdir -p $(@D) && rm -f $@
	$(Q)$(PYTHON) -B $< $@ >/dev/null

# The code is cffi's, so our warnings are not for it.
build/obj/lib/python/libfip.o: build/obj/lib/python/libfip.c
	$(call say,CC,$@)
	$(Q)$(CC) $(PUBLIC_INCLUDES) -I$(call python_says,sysconfig.get_path("include")) \
		$(CPPFLAGS) $(CFLAGS) -O1 -fPIC -c -o $@ $<

build/python/fip/$(EXTENSION): build/obj/lib/python/libfip.o build/lib/libfip.so
	$(call link,-shared -Lbuild/lib -lfip -Xlinker -rpath='$$ORIGIN/../../lib')

# The guest keeps nothing that it compiles. These byte codes stay valid when they are copied.
build/stamps/python-fip: $(BINDING_FILES)
build/stamps/python-fiplab: $(FIPLAB_FILES)
build/stamps/python-fip build/stamps/python-fiplab: build/stamps/python-%: \
		| build/stamps/packages-python
	$(call say,PY,build/python/$*)
	$(Q)mkdir -p build/python/$* && cp $^ build/python/$*
	$(Q)$(PYTHON) -m compileall -q --invalidation-mode checked-hash build/python/$*
	@touch $@

as_extension = $(call relink,$(2),-shared build/obj/lib/python/libfip.o \
	$(call runpath,$(PYTHONDIR)/fip))

define python_files
$(call $(1),as_data,$(PYTHONDIR)/fip,$(BINDING_FILES))
$(call $(1),as_extension,$(PYTHONDIR)/fip,$(EXTENSION))
endef

install-python: python
	$(call say,INSTALL,$(call destination,$(PYTHONDIR)/fip))
	$(call python_files,put)

uninstall-python:
	$(call say,REMOVE,$(call destination,$(PYTHONDIR)/fip))
	$(call python_files,take)
	$(Q)rm -rf $(call destination,$(PYTHONDIR)/fip/__pycache__)
	$(call remove_if_empty,$(PYTHONDIR)/fip)
