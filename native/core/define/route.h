// Leads C's calls of one function of a definition to one of the threads that have registered it.
#pragma once

#include <ffi.h>
#include <glib-object.h>

#include <string>

#include "core/base/owned.h"

namespace core::define {

// One thread's version of a function. Copies of the addon share this layout and Route's (see
// shared_record.h). Neither is ever freed, since C may be calling it.
struct Provider {
  // `result` and `args` are as in a libffi closure. False if the function gave no result.
  gboolean (*call)(Provider*, void* result, void** args);
  // Answers with zeros, for when no thread is left.
  void (*decline)(Provider*, void* result, void** args);
  gboolean (*isAlive)(Provider*);
  const void* thread;  // its ThreadState
};

struct Route {
  static Route& named(const std::string& key);

  // Takes the place of what the same thread has offered before.
  void offer(Provider& provider);
  // The calling thread's, else that of the earliest thread that still runs, else null.
  Provider* pick();
  // False if there was no provider or no result.
  bool call(void* result, void** args);

  GMutex lock;
  GPtrArray* providers;
  Provider* first;
};

// When a relay calls the function that it replaces: once no provider is left, or always and first.
enum class Chaining { AsFallback, First };

// A C function for a vtable, whose first parameter is the instance.
class Relay {
 public:
  // Throws if libffi has no executable memory.
  Relay(Route& route, ffi_cif* interface, Chaining chaining);

  // For the one class whose definition this is a part of.
  void installAt(void* slot);

 private:
  static void onCall(ffi_cif* interface, void* result, void** args, void* self);

  Route& route_;
  const Chaining chaining_;
  void* inherited_ = nullptr;
  void* address_ = nullptr;
  Owned<ffi_closure, ffi_closure_free> closure_;
};

}  // namespace core::define
