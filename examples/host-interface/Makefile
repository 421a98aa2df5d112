VPATH ?= .
GLIB := $(shell pkg-config --cflags --libs gobject-2.0 gmodule-2.0)
BUILD = $(CC) -O2 -shared -fPIC -I$(VPATH) $< -o $@ $(GLIB)

all: libshout.so libreverse.so

libshout.so: shout.c host.h
	$(BUILD) -Wall

libreverse.so: reverse.c host.h
	$(BUILD) -w

reverse.c: reverse.vala host.vapi
	valac --quiet --ccode --pkg gmodule-2.0 --basedir $(VPATH) --directory . $^
