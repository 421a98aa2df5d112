#include "core/check/census.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "core/base/owned.h"
#include "core/check/started_threads.h"

namespace core {
namespace {

using OwnedSource = Owned<GSource, g_source_unref>;

struct Birth {
  GObject* object;
  platform::Stack stack;
};

struct Handler {
  gsize emitter;  // its serial number
  gulong id;
  gpointer data;
};

struct Census {
  GThread* thread = g_thread_self();
  void (*constructed)(GObject*) = nullptr;  // GObject's own
  GQuark key = g_quark_from_static_string("gobject-host-census");

  // Only `thread` uses these.
  std::vector<guint> sources;  // the ids of all that may still exist
  guint nextSource = 0;        // the first id that has not been looked at
  guint firstNewSource = 0;
  std::vector<platform::ThreadId> oldThreads;
  std::vector<OwnedSource> danglingSources;

  // While the mutex is held, an object in `objects` cannot get past its dispose.
  std::mutex mutex;
  std::map<gsize, Birth> objects;  // by serial number
  gsize nextObject = 1;
  gsize firstNewObject = 0;  // zero until the first mark
  std::vector<Handler> danglingHandlers;
};

Census& census() {
  static auto* const instance = new Census;
  return *instance;
}

// GLib calls this even for a class that forgets to chain up in dispose or finalize.
void onDisposed(gpointer serial, GObject*) {
  const std::lock_guard lock(census().mutex);
  census().objects.erase(GPOINTER_TO_SIZE(serial));
}

// Every class inherits this function or chains up to it.
void onConstructed(GObject* object) {
  Census& all = census();
  all.constructed(object);
  const std::lock_guard lock(all.mutex);
  const gsize serial = all.nextObject++;
  // A host may make thousands of objects as it starts, and nobody asks where.
  const bool needsStack = all.firstNewObject != 0;
  all.objects[serial] = {object, needsStack ? platform::captureStack() : platform::Stack()};
  g_object_weak_ref(object, onDisposed, GSIZE_TO_POINTER(serial));
}

// GLib cannot list the sources of a context, but it numbers them in order.
std::vector<GSource*> liveSources() {
  Census& all = census();
  const OwnedSource probe(g_idle_source_new());
  const guint newest = g_source_attach(probe.get(), nullptr);
  g_source_destroy(probe.get());
  if (all.nextSource == 0) all.nextSource = newest;
  for (; all.nextSource <= newest; all.nextSource++) all.sources.push_back(all.nextSource);

  std::vector<GSource*> live;
  const auto isGone = [&](guint id) {
    GSource* source = g_main_context_find_source_by_id(nullptr, id);
    if (source != nullptr) live.push_back(source);
    return source == nullptr;
  };
  all.sources.erase(std::remove_if(all.sources.begin(), all.sources.end(), isGone),
                    all.sources.end());
  return live;
}

struct Callback {
  GSourceFunc function = nullptr;
  gpointer data = nullptr;
};

Callback callbackOf(GSource* source) {
  Callback callback;
  if (source->callback_funcs == nullptr) return callback;
  source->callback_funcs->get(source->callback_data, source, &callback.function, &callback.data);
  return callback;
}

Leftover describe(GSource* source) {
  const char* name = g_source_get_name(source);
  const GSourceFunc function = callbackOf(source).function;
  const auto address = function != nullptr
                           ? reinterpret_cast<uintptr_t>(function)
                           : reinterpret_cast<uintptr_t>(source->source_funcs->dispatch);
  return {Leftover::Kind::Source, name != nullptr ? name : "", {address}};
}

gulong findHandler(GObject* emitter, gpointer data, guint signal = 0) {
  const int mask = G_SIGNAL_MATCH_DATA | (signal != 0 ? G_SIGNAL_MATCH_ID : 0);
  return g_signal_handler_find(emitter, static_cast<GSignalMatchType>(mask), signal, 0, nullptr,
                               nullptr, data);
}

std::string signalOf(GObject* emitter, gpointer data) {
  guint count = 0;
  const Owned<GType> interfaces(g_type_interfaces(G_OBJECT_TYPE(emitter), &count));
  std::vector<GType> owners(interfaces.get(), interfaces.get() + count);
  for (GType type = G_OBJECT_TYPE(emitter); type != 0; type = g_type_parent(type)) {
    owners.push_back(type);
  }
  std::string typeName = G_OBJECT_TYPE_NAME(emitter);
  for (const GType owner : owners) {
    const Owned<guint> signals(g_signal_list_ids(owner, &count));
    for (guint index = 0; index < count; index++) {
      const guint signal = signals.get()[index];
      if (findHandler(emitter, data, signal) != 0) return typeName + "::" + g_signal_name(signal);
    }
  }
  return typeName;
}

// This is the last moment at which the address can only mean this object. The rest of its finalize
// may still remove what is found here, so takeDanglers() looks again.
void onFinalized(gpointer object) {
  Census& all = census();
  noteThreadsWithData(object);
  if (g_thread_self() == all.thread) {
    for (GSource* source : liveSources()) {
      if (callbackOf(source).data == object) all.danglingSources.emplace_back(g_source_ref(source));
    }
  }
  const std::lock_guard lock(all.mutex);
  for (const auto& [serial, birth] : all.objects) {
    const gulong id = findHandler(birth.object, object);
    if (id != 0) all.danglingHandlers.push_back({serial, id, object});
  }
}

}  // namespace

void startCensus() {
  if (census().constructed != nullptr) return;
  auto* base = static_cast<GObjectClass*>(g_type_class_ref(G_TYPE_OBJECT));
  census().constructed = std::exchange(base->constructed, onConstructed);
  watchStartedThreads();
  liveSources();
}

void markCensus() {
  Census& all = census();
  liveSources();
  all.firstNewSource = all.nextSource;
  all.oldThreads = platform::listThreads();
  const std::lock_guard lock(all.mutex);
  all.firstNewObject = all.nextObject;
}

std::vector<Leftover> leftovers() {
  Census& all = census();
  std::vector<Leftover> found;
  for (GSource* source : liveSources()) {
    if (g_source_get_id(source) >= all.firstNewSource) found.push_back(describe(source));
  }
  // GLib keeps the threads of its pools for a while after their work is done.
  g_thread_pool_stop_unused_threads();
  for (const platform::ThreadId thread : platform::listThreads()) {
    const auto& old = all.oldThreads;
    if (std::find(old.begin(), old.end(), thread) != old.end()) continue;
    found.push_back({Leftover::Kind::Thread, {}, {}, thread});
  }
  const std::lock_guard lock(all.mutex);
  for (auto it = all.objects.lower_bound(all.firstNewObject); it != all.objects.end(); ++it) {
    const Birth& birth = it->second;
    found.push_back({Leftover::Kind::Object, G_OBJECT_TYPE_NAME(birth.object), birth.stack});
  }
  return found;
}

void watchDanglers(GObject* object) {
  if (g_object_get_qdata(object, census().key) != nullptr) return;
  g_object_set_qdata_full(object, census().key, object, onFinalized);
}

std::vector<Leftover> takeDanglers() {
  Census& all = census();
  std::vector<Leftover> found;
  for (const OwnedSource& source : std::exchange(all.danglingSources, {})) {
    if (g_source_is_destroyed(source.get())) continue;
    found.push_back(describe(source.get()));
    g_source_destroy(source.get());
  }
  for (const GThreadFunc function : takeNotedThreads()) {
    found.push_back({Leftover::Kind::Thread, {}, {reinterpret_cast<uintptr_t>(function)}});
  }
  const std::lock_guard lock(all.mutex);
  for (const Handler& handler : std::exchange(all.danglingHandlers, {})) {
    const auto emitter = all.objects.find(handler.emitter);
    if (emitter == all.objects.end()) continue;
    GObject* object = emitter->second.object;
    if (!g_signal_handler_is_connected(object, handler.id)) continue;
    found.push_back({Leftover::Kind::Handler, signalOf(object, handler.data), {}});
    // Disconnecting would run the handler's destroy function on the freed object.
    g_signal_handlers_block_matched(object, G_SIGNAL_MATCH_DATA, 0, 0, nullptr, nullptr,
                                    handler.data);
  }
  return found;
}

}  // namespace core
