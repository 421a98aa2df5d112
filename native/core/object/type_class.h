// Questions about a type that GLib answers only in part, or only by ending the process.
#pragma once

#include <glib-object.h>

#include <optional>

#include "core/base/owned.h"

namespace core {

// A reference to the class of a classed type, or to the default vtable of an interface. Throws if
// the type has neither, or if its module cannot be loaded.
class ClassReference {
 public:
  explicit ClassReference(GType type);
  ClassReference(const ClassReference&) = delete;
  ClassReference& operator=(const ClassReference&) = delete;
  ~ClassReference();

  gpointer get() const { return class_; }

 private:
  GType type_;
  gpointer class_;
};

// The class or default vtable. The reference is never dropped: GLib never finalises one anyway.
gpointer loadClass(GType type);

// Makes g_value_init() safe for this type, or throws. A dynamic type needs its class for that.
void prepareValueType(GType type);

// Unlike G_TYPE_IS_VALUE_TYPE, right for a dynamic type whose class is not loaded.
bool isValueType(GType type);

struct StructSizes {
  guint classSize;
  guint instanceSize;
};

// Nothing for a type without a class. It leaves the class untouched, so the module can unload.
std::optional<StructSizes> structSizes(GType type);

// Nothing unless GLib counts, which takes its debug build and GOBJECT_DEBUG=instance-count.
std::optional<int> instanceCount(GType type);

}  // namespace core
