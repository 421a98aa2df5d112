// RAII for GLib's resources.
#pragma once

#include <glib-object.h>

#include <memory>
#include <utility>

namespace core {

// Whether the receiver of a pointer also receives the duty to free it.
enum class Transfer { None, Full };

template <auto Free>
struct FreeWith {
  template <class T>
  void operator()(T* pointer) const {
    Free(pointer);
  }
};

template <class T, auto Free = g_free>
using Owned = std::unique_ptr<T, FreeWith<Free>>;

// For where the free function is chosen at run time.
template <class T, void (*Free)(T*)>
void freeAs(gpointer pointer) {
  Free(static_cast<T*>(pointer));
}

using OwnedString = Owned<gchar>;
using OwnedError = Owned<GError, g_error_free>;
using OwnedObject = Owned<GObject, g_object_unref>;
using OwnedVariant = Owned<GVariant, g_variant_unref>;

inline OwnedObject refObject(gpointer object) {
  return OwnedObject(static_cast<GObject*>(g_object_ref(object)));
}

class OwnedValue {
 public:
  OwnedValue() = default;
  explicit OwnedValue(GType type) { g_value_init(&value_, type); }
  OwnedValue(OwnedValue&& other) noexcept : value_(std::exchange(other.value_, GValue{})) {}
  OwnedValue& operator=(OwnedValue&& other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~OwnedValue() {
    if (value_.g_type != G_TYPE_INVALID) g_value_unset(&value_);
  }

  GValue* get() { return &value_; }
  const GValue* get() const { return &value_; }

 private:
  GValue value_{};
};

class MutexLock {
 public:
  explicit MutexLock(GMutex& mutex) : mutex_(mutex) { g_mutex_lock(&mutex_); }
  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;
  ~MutexLock() { g_mutex_unlock(&mutex_); }

 private:
  GMutex& mutex_;
};

template <class Action>
class ScopeExit {
 public:
  explicit ScopeExit(Action action) : action_(std::move(action)) {}
  ScopeExit(const ScopeExit&) = delete;
  ScopeExit& operator=(const ScopeExit&) = delete;
  ~ScopeExit() { action_(); }

 private:
  Action action_;
};

}  // namespace core
