libtally.so: tally.c
	$(CC) -O2 -shared -fPIC $< -o $@ $(shell pkg-config --cflags --libs gobject-2.0 gmodule-2.0)
