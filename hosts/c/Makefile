# Builds and installs libtoy, its header and its pkg-config file:
#     make -C hosts/c install PREFIX=$HOME/.local
# CARGO_FLAGS=--no-default-features leaves the compiler out.

PREFIX ?= /usr/local
PROFILE ?= release
CARGO ?= cargo

TARGET := $(shell $(CARGO) metadata --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
BUILT := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
SHARED := $(if $(filter Darwin,$(shell uname)),dylib,so)
ROOT := $(DESTDIR)$(PREFIX)

.PHONY: build install

build:
	$(CARGO) build -p toy-c --profile $(PROFILE) $(CARGO_FLAGS)

install: build
	install -d "$(ROOT)/include" "$(ROOT)/lib/pkgconfig"
	install -m 644 include/toy.h "$(ROOT)/include"
	install -m 644 "$(BUILT)/libtoy_c.a" "$(ROOT)/lib/libtoy.a"
	install -m 755 "$(BUILT)/libtoy_c.$(SHARED)" "$(ROOT)/lib/libtoy.$(SHARED)"
ifeq ($(SHARED),dylib)
	install_name_tool -id "$(PREFIX)/lib/libtoy.dylib" "$(ROOT)/lib/libtoy.dylib"
endif
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' toy.pc.in > "$(ROOT)/lib/pkgconfig/toy.pc"
