#pragma once

#include <glib-object.h>

#include <vector>

namespace core {

// Keeps loaded every module that a type's class needs. GLib ends the process when it has to load
// one itself and fails, so take this, which throws a Failure instead, before touching a class.
class TypeUse {
 public:
  explicit TypeUse(GType type);
  TypeUse(const TypeUse&) = delete;
  TypeUse& operator=(const TypeUse&) = delete;
  ~TypeUse();

 private:
  std::vector<GTypeModule*> modules_;
};

}  // namespace core
