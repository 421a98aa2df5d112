// A reference that learns when it becomes, or stops being, the last one. GLib falls silent when an
// object has two toggle references, so all threads and copies of the addon share a single one.
#pragma once

#include <glib-object.h>

#include "core/base/owned.h"

namespace core {

struct ToggleRecord;

class ToggleReference {
 public:
  // Called on any thread and under a lock, so it must not touch the object's count. Notifications
  // may overtake each other: ask isShared() for the truth.
  using Changed = void (*)(void* data);

  // The layout is shared between copies of the addon.
  struct Watcher {
    Changed changed;
    void* data;
    gboolean isListening = FALSE;
    gint isKeptByOthers = FALSE;
  };

  // The caller holds an ordinary reference, which it may drop afterwards.
  ToggleReference(GObject* object, Watcher watcher);
  ToggleReference(const ToggleReference&) = delete;
  ToggleReference& operator=(const ToggleReference&) = delete;
  // May finalise the object. No notification comes once this has returned.
  ~ToggleReference();

  // Other threads' references do not show in the count, but one that listens must outlast them.
  void setListening(bool isListening);

  bool isShared() const {
    return g_atomic_int_get(&object_->ref_count) > 1 ||
           g_atomic_int_get(&watcher_.isKeptByOthers) != FALSE;
  }

 private:
  GObject* object_;
  ToggleRecord* record_;
  Watcher watcher_;
};

}  // namespace core
