#include "core/define/route.h"

#include "core/base/shared_record.h"
#include "core/base/thread_state.h"

namespace core::define {
namespace {

struct Routes {
  static constexpr const char* kName = "routes-1";
  GMutex lock;
  GHashTable* byKey;
};

Provider*& providerAt(GPtrArray* providers, guint index) {
  return reinterpret_cast<Provider**>(providers->pdata)[index];
}

// An interface may be implemented by what is no GObject, and an object may call its own functions
// while it is being finalised.
bool canWrapInstance(void** args) {
  auto* instance = *static_cast<GObject**>(args[0]);
  return G_IS_OBJECT(instance) && g_atomic_int_get(&instance->ref_count) > 0;
}

}  // namespace

Route& Route::named(const std::string& key) {
  auto& routes = sharedRecord<Routes>();
  const MutexLock lock(routes.lock);
  if (routes.byKey == nullptr) routes.byKey = g_hash_table_new(g_str_hash, g_str_equal);
  auto* route = static_cast<Route*>(g_hash_table_lookup(routes.byKey, key.c_str()));
  if (route == nullptr) {
    route = g_new0(Route, 1);
    route->providers = g_ptr_array_new();
    g_hash_table_insert(routes.byKey, g_strdup(key.c_str()), route);
  }
  return *route;
}

void Route::offer(Provider& provider) {
  const MutexLock held(lock);
  if (first == nullptr) first = &provider;
  for (guint index = providers->len; index-- > 0;) {
    Provider*& other = providerAt(providers, index);
    if (!other->isAlive(other)) {
      g_ptr_array_remove_index(providers, index);
    } else if (other->thread == provider.thread) {
      other = &provider;
      return;
    }
  }
  g_ptr_array_add(providers, &provider);
}

Provider* Route::pick() {
  const void* thread = &ThreadState::current();
  Provider* earliest = nullptr;
  const MutexLock held(lock);
  for (guint index = 0; index < providers->len; index++) {
    Provider* provider = providerAt(providers, index);
    if (!provider->isAlive(provider)) continue;
    if (provider->thread == thread) return provider;
    if (earliest == nullptr) earliest = provider;
  }
  return earliest;
}

bool Route::call(void* result, void** args) {
  Provider* provider = canWrapInstance(args) ? pick() : nullptr;
  return provider != nullptr && provider->call(provider, result, args);
}

Relay::Relay(Route& route, ffi_cif* interface, Chaining chaining)
    : route_(route),
      chaining_(chaining),
      closure_(static_cast<ffi_closure*>(ffi_closure_alloc(sizeof(ffi_closure), &address_))) {
  if (!closure_ ||
      ffi_prep_closure_loc(closure_.get(), interface, onCall, this, address_) != FFI_OK) {
    throw invalidState("libffi could not get executable memory for a virtual function.");
  }
}

void Relay::installAt(void* slot) {
  inherited_ = std::exchange(*static_cast<void**>(slot), address_);
}

void Relay::onCall(ffi_cif* interface, void* result, void** args, void* self) {
  const Relay& relay = *static_cast<Relay*>(self);
  const auto callInherited = [&] { ffi_call(interface, FFI_FN(relay.inherited_), result, args); };
  if (relay.chaining_ == Chaining::First) {
    if (relay.inherited_ != nullptr) callInherited();
    relay.route_.call(result, args);
    return;
  }
  if (Provider* provider = canWrapInstance(args) ? relay.route_.pick() : nullptr) {
    provider->call(provider, result, args);
  } else if (relay.inherited_ != nullptr) {
    callInherited();
  } else {
    relay.route_.first->decline(relay.route_.first, result, args);
  }
}

}  // namespace core::define
