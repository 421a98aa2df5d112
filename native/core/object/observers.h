// Closures that watch an object's signal and have no say in it. An accumulator hears of every
// handler, and takes one that gives no result for one that gives zero. It does not hear of these.
#pragma once

#include <glib-object.h>

namespace core {

// Sinks `closure`. The signal must allow emission hooks. The caller keeps `object` alive until it
// has removed the observer, by the id that this gives.
gulong addObserver(GObject* object, guint signal, GQuark detail, GClosure* closure);
// An emission that has begun may still invoke it.
void removeObserver(GObject* object, gulong id);

}  // namespace core
