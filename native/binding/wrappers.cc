#include "binding/wrappers.h"

#include <algorithm>

#include "binding/type_table.h"
#include "core/object/observers.h"
#include "core/value/argument.h"

namespace binding {
namespace {

constexpr uint32_t kTogglesBeforeDamping = 2048;

void sever(GObject* object, const Connection& connection) {
  connection.handler->revoke();
  if (connection.isObserver) return core::removeObserver(object, connection.id);
  // g_object_run_dispose() may have removed it.
  if (g_signal_handler_is_connected(object, connection.id)) {
    g_signal_handler_disconnect(object, connection.id);
  }
}

}  // namespace

// Slot 0 stays empty: it is the handle of every released wrapper.
Wrappers::Wrappers(Realm& realm) : realm_(realm) { vacantSlot(); }

Wrappers::~Wrappers() {
  for (size_t index = 0; index < slotCount_; index++) {
    if (slotAt(index).wrapper != nullptr) release(slotAt(index));
  }
}

// It stays on the list of the vacant.
Slot& Wrappers::vacantSlot() {
  if (firstVacant_ == 0) {
    if (slotCount_ % kPageSize == 0) pages_.push_back(std::make_unique<Slot[]>(kPageSize));
    if (slotCount_ == buckets_.size()) growIndex();
    firstVacant_ = slotCount_++;
    slotAt(firstVacant_).table = this;
    slotAt(firstVacant_).index = firstVacant_;
  }
  return slotAt(firstVacant_);
}

// Objects that were made together lie together, and so do their buckets: that spares the cache.
uint32_t& Wrappers::bucketOf(const GObject* object) {
  const auto address = reinterpret_cast<guintptr>(object) >> 4;
  return buckets_[(address + (address >> 10) + (address >> 20)) & (buckets_.size() - 1)];
}

void Wrappers::link(Slot& slot) { slot.next = std::exchange(bucketOf(slot.object), slot.index); }

void Wrappers::unlink(Slot& slot) {
  uint32_t* link = &bucketOf(slot.object);
  while (*link != slot.index) link = &slotAt(*link).next;
  *link = slot.next;
}

void Wrappers::growIndex() {
  buckets_ = std::vector<uint32_t>(buckets_.size() * 2);
  for (size_t index = 0; index < slotCount_; index++) {
    if (slotAt(index).wrapper != nullptr) link(slotAt(index));
  }
}

void Wrappers::checkSubtype(const Slot& slot, GType type) {
  if (slot.wrapper == nullptr) {
    throw core::invalidState(std::string("This ") + g_type_name(type) +
                             " has been released. Use an object only before release().");
  }
  if (g_type_is_a(slot.type, type)) return;
  throw core::invalidValue(std::string("Expected a ") + g_type_name(type) + ", got a " +
                           G_OBJECT_TYPE_NAME(slot.object) + ".");
}

inline uint32_t Wrappers::indexOf(const GObject* object) {
  uint32_t index = bucketOf(object);
  while (index != 0 && slotAt(index).object != object) index = slotAt(index).next;
  return index;
}

napi_value Wrappers::peek(const GObject* object) {
  const uint32_t index = indexOf(object);
  napi_value wrapper = nullptr;
  if (index != 0)
    check(realm_.env, napi_get_reference_value(realm_.env, slotAt(index).wrapper, &wrapper));
  return wrapper;
}

napi_value Wrappers::find(GObject* object) {
  if (napi_value wrapper = peek(object)) return wrapper;
  // Collected, with the finalizer still to come. The caller's reference keeps the object alive.
  if (const uint32_t index = indexOf(object)) release(slotAt(index));
  return nullptr;
}

uint32_t Wrappers::attach(core::OwnedObject object, napi_value wrapper) {
  Slot& slot = vacantSlot();
  check(realm_.env,
        napi_add_finalizer(realm_.env, wrapper, &slot, onCollected, nullptr, &slot.wrapper));
  firstVacant_ = slot.next;
  slot.object = object.release();
  slot.type = G_OBJECT_TYPE(slot.object);
  link(slot);
  unpinned(slot);
  return slot.index;
}

void Wrappers::settle(Slot& slot) {
  if (slot.wrapper == nullptr) {
    vacate(slot);
  } else if (slot.retention) {
    if (G_UNLIKELY(slot.retention->toggles >= kTogglesBeforeDamping)) damp(slot);
    matchStrength(slot);
  } else {
    retain(slot);
  }
}

// Each emission references its object, and the two toggle notifications for that cost a quarter of
// it. One more reference stops them. It goes with the wrapper, or at the event loop's next turn,
// before which no finalizer could have run.
void Wrappers::damp(Slot& slot) const {
  if (!slot.retention->damper) {
    slot.retention->damper = core::refObject(slot.object);
    // By then the slot may hold another object, which can do without its damper too.
    realm_.environment.mailbox->post([&slot] {
      if (slot.retention) slot.retention->damper.reset();
    });
  }
  slot.retention->toggles = 0;
}

Napi::Value Wrappers::wrap(core::OwnedObject object) {
  if (napi_value existing = find(object.get())) return {realm_.env, existing};
  const Napi::Value wrapper =
      realm_.callHook(hooks::kMakeWrapper, {typeToJs(realm_, G_OBJECT_TYPE(object.get()))});
  // Describing the class may have run code that has wrapped this very object.
  if (napi_value existing = find(object.get())) return {realm_.env, existing};
  const uint32_t handle = attach(std::move(object), wrapper);
  try {
    realm_.callHook(hooks::kSetHandle, {wrapper, Napi::Number::New(realm_.env, handle)});
  } catch (...) {
    release(slotAt(handle));
    throw;
  }
  return wrapper;
}

Retention& Wrappers::retain(Slot& slot) {
  if (!slot.retention) {
    const core::OwnedObject ordinary(slot.object);
    slot.retention = std::make_unique<Retention>();
    slot.retention->reference.emplace(slot.object, core::ToggleReference::Watcher{onToggle, &slot});
    matchStrength(slot);
  }
  return *slot.retention;
}

void Wrappers::onToggle(void* data) {
  Slot& slot = *static_cast<Slot*>(data);
  core::Mailbox& mailbox = *slot.table->realm_.environment.mailbox;
  if (mailbox.isOwnThread()) {
    slot.retention->toggles++;
    return slot.table->matchStrength(slot);
  }
  if (slot.retention->recheckPosted.exchange(true)) return;
  // By then the slot may hold another object, for which a recheck is harmless.
  mailbox.post([&slot] {
    if (!slot.retention) return;
    slot.retention->recheckPosted = false;
    slot.table->matchStrength(slot);
  });
}

void Wrappers::matchStrength(Slot& slot) const {
  if (slot.wrapper == nullptr) return;
  Retention& retention = *slot.retention;
  // During a call JavaScript may hold no more than the handle, and the handlers must stay.
  const bool shared = slot.pins > 0 || retention.reference->isShared();
  if (std::exchange(retention.strong, shared) == shared) return;
  // Both fail harmlessly if the wrapper has just been collected.
  (shared ? napi_reference_ref : napi_reference_unref)(realm_.env, slot.wrapper, nullptr);
}

// Node runs this from the event loop, not inside the collector, so disposal may emit signals.
void Wrappers::onCollected(napi_env, void* data, void*) {
  Slot& slot = *static_cast<Slot*>(data);
  runTask(slot.table->realm_, [&slot] { slot.table->release(slot); });
}

int64_t Wrappers::connect(Slot& slot, Connection connection) {
  Retention& retention = retain(slot);
  const int64_t serial = connection.serial = ++lastConnection_;
  retention.connections.push_back(std::move(connection));
  if (retention.connections.size() == 1) retention.reference->setListening(true);
  return serial;
}

void Wrappers::disconnect(Slot& slot, int64_t serial) {
  if (!slot.retention) return;
  auto& connections = slot.retention->connections;
  const auto found =
      std::find_if(connections.begin(), connections.end(),
                   [serial](const Connection& each) { return each.serial == serial; });
  if (found == connections.end()) return;
  const Connection connection = std::move(*found);
  connections.erase(found);
  if (connections.empty()) slot.retention->reference->setListening(false);
  sever(slot.object, connection);
}

void Wrappers::release(Slot& slot) {
  unlink(slot);
  slot.type = G_TYPE_INVALID;
  napi_delete_reference(realm_.env, std::exchange(slot.wrapper, nullptr));
  if (slot.retention) {
    for (const Connection& each : std::exchange(slot.retention->connections, {})) {
      sever(slot.object, each);
    }
  }
  if (slot.pins == 0) vacate(slot);
}

// The object goes last, as its disposal may come back here.
void Wrappers::vacate(Slot& slot) {
  core::OwnedObject object(std::exchange(slot.object, nullptr));
  if (slot.retention) {
    g_object_ref(object.get());
    slot.retention->damper.reset();
    slot.retention->reference.reset();
    slot.retention.reset();
  }
  slot.next = std::exchange(firstVacant_, slot.index);
}

Napi::Value objectToJs(Realm& realm, gpointer object) {
  core::Argument argument({G_TYPE_OBJECT, core::Kind::Object}, core::pointerCell(object),
                          core::Transfer::None);
  core::OwnedObject reference(static_cast<GObject*>(argument.release().pointer));
  return reference ? realm.state<Wrappers>().wrap(std::move(reference)) : realm.env.Null();
}

core::OwnedObject objectFromJs(Realm& realm, const Napi::Value& handle, GType type) {
  return core::refObject(realm.state<Wrappers>().pin(handle, type).object());
}

}  // namespace binding
