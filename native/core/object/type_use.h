#pragma once

#include <glib-object.h>

#include <memory>
#include <vector>

namespace core {

// One use of a GTypeModule, safe on any thread. Throws a Failure if the module cannot be loaded or,
// where a type is given, no longer provides that type or that interface of it.
class ModuleUse {
 public:
  explicit ModuleUse(GTypeModule* module, GType type = G_TYPE_INVALID,
                     GType interface = G_TYPE_INVALID);

 private:
  std::shared_ptr<void> use_;
};

// Keeps loaded every module that a type's class needs. GLib ends the process when it has to load
// one itself and fails, so take this, which throws a Failure instead, before touching a class.
// It may wait for another thread's load, so take it before any lock.
class TypeUse {
 public:
  explicit TypeUse(GType type);

 private:
  void add(GTypePlugin* plugin, GType type, GType interface);

  std::vector<std::shared_ptr<void>> uses_;
};

}  // namespace core
