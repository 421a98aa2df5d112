#include "core/object/diagnostics.h"

#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "core/base/failure.h"
#include "core/base/owned.h"
#include "core/object/type_use.h"

namespace core {
namespace {

using Share = std::shared_ptr<LifeWatch>;

template <LifeStage Stage>
void reach(gpointer data) {
  const std::unique_ptr<Share> share(static_cast<Share*>(data));
  **share = Stage;
}

}  // namespace

std::shared_ptr<LifeWatch> watchLife(GObject* object) {
  static auto* const mutex = new std::mutex;
  // Each copy of the addon has a key of its own.
  static const GQuark key = g_quark_from_string(
      ("gobject-host-life-" + std::to_string(reinterpret_cast<guintptr>(mutex))).c_str());

  const std::lock_guard lock(*mutex);
  if (const auto* known = static_cast<Share*>(g_object_get_qdata(object, key))) return *known;
  auto watch = std::make_shared<LifeWatch>(LifeStage::Alive);
  g_object_set_qdata_full(object, key, new Share(watch), reach<LifeStage::Finalized>);
  g_object_weak_ref(
      object, [](gpointer data, GObject*) { reach<LifeStage::Disposed>(data); }, new Share(watch));
  return watch;
}

void raceCreation(GType type, unsigned threadCount) {
  if (!G_TYPE_IS_OBJECT(type) || G_TYPE_IS_ABSTRACT(type)) {
    throw invalidState(std::string(g_type_name(type)) + " is not a concrete GObject class.");
  }
  const TypeUse use(type);
  std::atomic<unsigned> absent{threadCount};
  const auto run = [&] {
    // Spinning lets them start closer together than a condition variable would.
    for (absent--; absent > 0;) std::this_thread::yield();
    GObject* object = g_object_new_with_properties(type, 0, nullptr, nullptr);
    if (object == nullptr) return;
    if (G_IS_INITIALLY_UNOWNED(object) || g_object_is_floating(object)) g_object_ref_sink(object);
    g_object_unref(object);
  };
  std::vector<std::thread> threads;
  const ScopeExit join([&] {
    absent -= threadCount - static_cast<unsigned>(threads.size());  // those that failed to start
    for (std::thread& thread : threads) thread.join();
  });
  while (threads.size() < threadCount) threads.emplace_back(run);
}

}  // namespace core
