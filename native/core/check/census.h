// What an instance leaves behind, for `check`. The census changes the class of GObject for good, so
// it is only for a process that exists to check a plugin. Only one thread may call these functions.
#pragma once

#include <glib-object.h>

#include <string>
#include <vector>

#include "platform/backtrace.h"

namespace core {

struct Leftover {
  enum class Kind { Object, Source, Thread, Handler };

  Kind kind;
  // An object's type, a source's name, or a handler's signal as `Type::name`. May be empty.
  std::string name;
  // Where an object was created, or the function of a source or a thread.
  platform::Stack stack;
  platform::ThreadId thread = 0;
};

// Call it before any subclass of GObject is initialised.
void startCensus();

// Makes leftovers() ignore all that exists now.
void markCensus();
// The objects, the sources of the default main context and the threads that have appeared since the
// mark and still exist. Older objects come first.
std::vector<Leftover> leftovers();

// When the object is finalised, notes the sources, threads and handlers whose user data it still
// is.
void watchDanglers(GObject* object);
// Those of the noted ones that still exist. The sources and handlers among them are
// silenced, so that they cannot crash the process.
std::vector<Leftover> takeDanglers();

}  // namespace core
