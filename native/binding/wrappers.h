// The native half of object wrappers. JavaScript names an object by the index of its slot.
//
// A wrapper starts weak, on an ordinary reference. Once it has a handler, or C is seen to hold the
// object too, it moves to a toggle reference and is strong for as long as C does.
#pragma once

#include <napi.h>

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "binding/js_function.h"
#include "binding/section.h"
#include "core/object/toggle_reference.h"

namespace binding {

class Wrappers;

struct Connection {
  gulong id;
  bool isObserver;  // `id` is from core::addObserver
  std::shared_ptr<JsFunction> handler;
  int64_t serial = 0;
};

struct Retention {
  std::optional<core::ToggleReference> reference;
  std::vector<Connection> connections;
  std::atomic<bool> recheckPosted{false};
  bool strong = false;
  uint32_t toggles = 0;
  core::OwnedObject damper;  // see Wrappers::damp
};

struct Slot {
  Wrappers* table = nullptr;
  GObject* object = nullptr;
  GType type = G_TYPE_INVALID;  // the object's, or none once released
  napi_ref wrapper = nullptr;   // null once released
  std::unique_ptr<Retention> retention;
  uint32_t index = 0;
  uint32_t pins = 0;
  uint32_t next = 0;  // in its bucket, or among the vacant; 0 is the end
};

// Keeps an object alive during a native call, even if a handler releases it. It is cheaper than a
// reference, which is atomic and sends toggle notifications.
class Pin {
 public:
  Pin() = default;
  explicit Pin(Slot& slot) : slot_(&slot) { slot.pins++; }
  Pin(Pin&& other) noexcept : slot_(std::exchange(other.slot_, nullptr)) {}
  Pin& operator=(Pin&& other) noexcept {
    std::swap(slot_, other.slot_);
    return *this;
  }
  inline ~Pin();

  Slot& slot() const { return *slot_; }
  GObject* object() const { return slot_->object; }

 private:
  Slot* slot_ = nullptr;
};

class Wrappers {
 public:
  explicit Wrappers(Realm& realm);
  ~Wrappers();

  // Throws unless `handle` names a live instance of `type`.
  Pin pin(size_t handle, GType type) {
    Slot& slot = slotAt(checkIndex(handle, slotCount_));
    if (G_UNLIKELY(slot.type != type)) checkSubtype(slot, type);
    Pin pin(slot);
    if (G_UNLIKELY(slot.retention != nullptr)) matchStrength(slot);
    return pin;
  }
  Pin pin(const Napi::Value& handle, GType type) { return pin(indexFromJs(handle), type); }

  // The object's live wrapper, or null.
  napi_value find(GObject* object);
  // As find(), for a caller without a reference: it leaves a collected wrapper to its finalizer.
  napi_value peek(const GObject* object);
  // Makes `wrapper` that of an object which has none, and gives its handle.
  uint32_t attach(core::OwnedObject object, napi_value wrapper);
  // The object's wrapper, made if need be.
  Napi::Value wrap(core::OwnedObject object);

  // Gives the serial by which to disconnect it.
  int64_t connect(Slot& slot, Connection connection);
  void disconnect(Slot& slot, int64_t serial);
  // Forgets the wrapper and its handlers, and drops the reference once no call is using it.
  void release(Slot& slot);

  void unpinned(Slot& slot) {
    if (G_UNLIKELY(slot.wrapper == nullptr || slot.retention ||
                   g_atomic_int_get(&slot.object->ref_count) > 1)) {
      settle(slot);
    }
  }

 private:
  static void checkSubtype(const Slot& slot, GType type);
  static void onToggle(void* data);
  static void onCollected(napi_env env, void* data, void* hint);
  Retention& retain(Slot& slot);
  void matchStrength(Slot& slot) const;
  void damp(Slot& slot) const;
  void settle(Slot& slot);
  void vacate(Slot& slot);

  // Slots never move, since finalizers and toggle notifications point at them.
  static constexpr size_t kPageSize = 1024;
  Slot& slotAt(size_t index) { return pages_[index / kPageSize][index % kPageSize]; }
  Slot& vacantSlot();

  // The index by object chains through the slots, so that adding one allocates nothing.
  uint32_t& bucketOf(const GObject* object);
  uint32_t indexOf(const GObject* object);
  void link(Slot& slot);
  void unlink(Slot& slot);
  void growIndex();

  Realm& realm_;
  std::vector<std::unique_ptr<Slot[]>> pages_;
  size_t slotCount_ = 0;
  uint32_t firstVacant_ = 0;
  int64_t lastConnection_ = 0;
  std::vector<uint32_t> buckets_ = std::vector<uint32_t>(kPageSize);
};

Pin::~Pin() {
  if (slot_ != nullptr && --slot_->pins == 0) slot_->table->unpinned(*slot_);
}

// Transfer none. NULL, an instance that is no GObject, and one that is being finalised are null.
Napi::Value objectToJs(Realm& realm, gpointer object);
// A new reference to the object behind `handleOf(wrapper)`.
core::OwnedObject objectFromJs(Realm& realm, const Napi::Value& handle, GType type);

}  // namespace binding
