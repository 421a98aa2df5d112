GLIB = $(shell pkg-config --cflags --libs gobject-2.0 gmodule-2.0)

all: libcounter.so libempty.so librough.so librough-v2.so plain-c Demo-1.0.typelib Calls-1.0.typelib

lib%.so: %.c
	$(CC) -O2 -shared -fPIC $< -o $@ $(GLIB)

librough-v2.so: rough.c
	$(CC) -O2 -shared -fPIC -DVERSION=2 $< -o $@ $(GLIB)

libdemo.so: self-loading.c libcounter.so
	$(CC) -O2 -shared -fPIC $< -o $@ -L. -lcounter -Wl,-rpath,'$$ORIGIN' $(GLIB)

plain-c: plain-c.c counter.h libdemo.so
	$(CC) -O2 $< -o $@ -I$(dir $(word 2,$^)) -L. -Wl,--no-as-needed -ldemo -lcounter -Wl,-rpath,'$$ORIGIN' $(GLIB)

Demo-1.0.gir: counter.h libdemo.so
	LD_LIBRARY_PATH=. g-ir-scanner --quiet --namespace=Demo --nsversion=1.0 --include=GObject-2.0 \
	  --no-libtool -L. --library=demo --library=counter --output=$@ $<

libcalls.so: calls.h

Calls-1.0.gir: calls.h libcalls.so
	LD_LIBRARY_PATH=. g-ir-scanner --quiet --namespace=Calls --nsversion=1.0 --include=GObject-2.0 \
	  --no-libtool -L. --library=calls --output=$@ $<

%.typelib: %.gir
	g-ir-compiler $< -o $@
