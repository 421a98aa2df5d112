#include "core/object/observers.h"

#include <algorithm>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace core {
namespace {

struct Observer {
  gulong id;
  guint signal;
  GQuark detail;
  std::shared_ptr<GClosure> closure;
};
using Observers = std::vector<Observer>;

struct Registry {
  std::mutex mutex;  // also for each object's Observers
  // Each copy of the addon has its own hooks, and so its own lists.
  const GQuark key = g_quark_from_string(
      ("gobject-host/observers/" + std::to_string(reinterpret_cast<guintptr>(this))).c_str());
  std::set<guint> hookedSignals;
  gulong lastId = 0;
};

Registry& registry() {
  static auto* const only = new Registry;
  return *only;
}

Observers* observersOf(gpointer object) {
  return static_cast<Observers*>(g_object_get_qdata(G_OBJECT(object), registry().key));
}

// It works on a copy, so that an observer which adds itself again does not run for ever.
gboolean onEmission(GSignalInvocationHint* hint, guint count, const GValue* values, gpointer) {
  gpointer instance = values[0].data[0].v_pointer;
  if (!G_IS_OBJECT(instance)) return TRUE;
  Observers present;
  {
    const std::lock_guard lock(registry().mutex);
    if (const Observers* observers = observersOf(instance)) present = *observers;
  }
  for (const Observer& each : present) {
    if (each.signal != hint->signal_id) continue;
    if (each.detail != 0 && each.detail != hint->detail) continue;
    g_closure_invoke(each.closure.get(), nullptr, count, values, hint);
  }
  return TRUE;
}

}  // namespace

gulong addObserver(GObject* object, guint signal, GQuark detail, GClosure* closure) {
  const std::shared_ptr<GClosure> owned(g_closure_ref(closure), g_closure_unref);
  g_closure_sink(closure);
  Registry& all = registry();
  const std::lock_guard lock(all.mutex);
  // A hook runs for every instance, so there is one. It stays, because GLib 2.74 would run one that
  // is added again during an emission in that same emission.
  if (all.hookedSignals.insert(signal).second) {
    g_signal_add_emission_hook(signal, 0, onEmission, nullptr, nullptr);
  }
  if (observersOf(object) == nullptr) {
    g_object_set_qdata_full(object, all.key, new Observers,
                            [](gpointer observers) { delete static_cast<Observers*>(observers); });
  }
  observersOf(object)->push_back({++all.lastId, signal, detail, owned});
  return all.lastId;
}

void removeObserver(GObject* object, gulong id) {
  std::shared_ptr<GClosure> freedAfterUnlock;
  const std::lock_guard lock(registry().mutex);
  Observers& observers = *observersOf(object);
  const auto found = std::find_if(observers.begin(), observers.end(),
                                  [id](const Observer& each) { return each.id == id; });
  freedAfterUnlock = std::move(found->closure);
  observers.erase(found);
}

}  // namespace core
