#include "core/object/toggle_reference.h"

namespace core {

// It lives as long as its object, because GLib may send a notification after the reference is
// removed.
struct ToggleRecord {
  GMutex lock;
  GSList* watchers;      // the newest is first
  GToggleNotify notify;  // of the copy of the addon that added the reference
  gint balance;          // notifications of sharing less notifications of being last
};

namespace {

constexpr gint64 kLateToggleMicroseconds = 50000;

void onToggle(gpointer data, GObject*, gboolean isLast) {
  auto* record = static_cast<ToggleRecord*>(data);
  const MutexLock lock(record->lock);
  record->balance += isLast ? -1 : 1;
  for (GSList* link = record->watchers; link != nullptr; link = link->next) {
    const auto* watcher = static_cast<ToggleReference::Watcher*>(link->data);
    watcher->changed(watcher->data);
  }
}

// Under the lock. If all listeners kept each other, none would ever go. So a listener is kept by
// those that do not listen, and by older listeners.
void rankWatchers(ToggleRecord* record) {
  bool hasHolder = false;
  for (GSList* link = record->watchers; link != nullptr; link = link->next) {
    hasHolder = hasHolder || !static_cast<ToggleReference::Watcher*>(link->data)->isListening;
  }
  for (GSList* link = record->watchers; link != nullptr; link = link->next) {
    auto* watcher = static_cast<ToggleReference::Watcher*>(link->data);
    const gint isKept = watcher->isListening && (hasHolder || link->next != nullptr);
    if (watcher->isKeptByOthers == isKept) continue;
    g_atomic_int_set(&watcher->isKeptByOthers, isKept);
    watcher->changed(watcher->data);
  }
}

void freeRecord(gpointer data) {
  g_mutex_clear(&static_cast<ToggleRecord*>(data)->lock);
  g_free(data);
}

ToggleRecord* recordOf(GObject* object) {
  static const GQuark key = g_quark_from_string("gobject-host/toggle-record-1");
  Owned<ToggleRecord> fresh(g_new0(ToggleRecord, 1));
  if (g_object_replace_qdata(object, key, nullptr, fresh.get(), freeRecord, nullptr)) {
    return fresh.release();
  }
  return static_cast<ToggleRecord*>(g_object_get_qdata(object, key));
}

// A thread that drops the last but one reference reads the object again afterwards, to send its
// notification. Were we to finalise the object in between, it would read freed memory. The caller
// holds an extra reference, so the balance is 1 unless such a notification is on its way. The time
// limit is for another binding's toggle reference, which upsets the balance.
void awaitLateToggles(ToggleRecord* record) {
  for (gint64 waited = 0; waited < kLateToggleMicroseconds; waited += 100) {
    {
      const MutexLock lock(record->lock);
      if (record->balance == 1) return;
    }
    g_usleep(100);
  }
}

}  // namespace

ToggleReference::ToggleReference(GObject* object, Watcher watcher)
    : object_(object), record_(recordOf(object)), watcher_(watcher) {
  const MutexLock lock(record_->lock);
  if (record_->watchers == nullptr) {
    record_->notify = onToggle;
    record_->balance = 1;
    g_object_add_toggle_ref(object_, onToggle, record_);
  }
  record_->watchers = g_slist_prepend(record_->watchers, &watcher_);
  rankWatchers(record_);
}

void ToggleReference::setListening(bool isListening) {
  const MutexLock lock(record_->lock);
  watcher_.isListening = isListening;
  rankWatchers(record_);
}

ToggleReference::~ToggleReference() {
  // With this in hand, removal neither sends a notification nor finalises under the lock.
  const OwnedObject extra = refObject(object_);
  awaitLateToggles(record_);
  const MutexLock lock(record_->lock);
  record_->watchers = g_slist_remove(record_->watchers, &watcher_);
  rankWatchers(record_);
  if (record_->watchers == nullptr) g_object_remove_toggle_ref(object_, record_->notify, record_);
}

}  // namespace core
