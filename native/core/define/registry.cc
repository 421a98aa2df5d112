#include "core/define/registry.h"

#include <algorithm>
#include <array>

#include "core/base/shared_record.h"
#include "core/define/rules.h"
#include "core/define/script_plugin.h"
#include "core/loader/type_claims.h"

namespace core::define {
namespace {

// GLib adds these up in 16 bits, and does not tell how much a C ancestor has.
constexpr guint kMaxClassPrivate = 32768;
constexpr gint64 kPatience = 30 * G_TIME_SPAN_SECOND;

struct Registrations {
  static constexpr const char* kName = "definitions-1";
  GMutex lock;
  GCond changed;
  GHashTable* digests;  // by contentKey(); null while a thread is at work on it
};

// Runs `make` unless it has run for this key. No lock is held meanwhile, since adding an interface
// takes GLib's class lock, whose holder may be about to register something else.
template <class Make>
void once(const std::string& key, const std::string& digest, const Failure& conflict, Make make) {
  auto& all = sharedRecord<Registrations>();
  {
    const MutexLock lock(all.lock);
    if (all.digests == nullptr) {
      all.digests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, nullptr);
    }
    const gint64 deadline = g_get_monotonic_time() + kPatience;
    for (gpointer known = nullptr;
         g_hash_table_lookup_extended(all.digests, key.c_str(), nullptr, &known);) {
      if (known != nullptr && digest == static_cast<const char*>(known)) return;
      if (known != nullptr) throw Failure(conflict);
      if (!g_cond_wait_until(&all.changed, &all.lock, deadline)) {
        throw Failure("ERR_TIMEOUT", "Another thread has been registering " + key +
                                         " for 30 s, because a class is being set up. Try again.");
      }
    }
    g_hash_table_insert(all.digests, g_strdup(key.c_str()), nullptr);
  }
  bool isMade = false;
  const ScopeExit settle([&] {
    const MutexLock lock(all.lock);
    g_hash_table_remove(all.digests, key.c_str());
    if (isMade) g_hash_table_insert(all.digests, g_strdup(key.c_str()), g_strdup(digest.c_str()));
    g_cond_broadcast(&all.changed);
  });
  make();
  isMade = true;
}

Failure redefinition(const std::string& name, GType parent) {
  const GType before = g_type_parent(g_type_from_name(name.c_str()));
  const std::string detail = before != G_TYPE_INVALID && before != parent
                                 ? std::string(" (its parent is ") + g_type_name(before) + ")"
                                 : "";
  return {"ERR_TYPE_CONFLICT", "JavaScript has already registered the type '" + name +
                                   "' with a different definition" + detail +
                                   ", and GLib cannot change or remove a type. Give the same "
                                   "definition, or choose another name."};
}

// The loader's lock keeps a plugin from claiming the name meanwhile: GLib would refuse the plugin,
// whose get_type function would then hang. `create` must not call into any plugin.
template <class Create>
GType takeName(const std::string& name, Create create) {
  const StateLock lock = lockState();
  const Claim* claim = findClaim(name);
  if (claim == nullptr && g_type_from_name(name.c_str()) == G_TYPE_INVALID) {
    if (const GType type = create()) return type;
  }
  throw Failure("ERR_TYPE_CONFLICT",
                "JavaScript registers the type '" + name + "', but " +
                    (claim != nullptr ? claim->path : "this program or a library that it loaded") +
                    " has already registered that name, and GLib allows each name once in a "
                    "process. Choose another name.");
}

GQuark classPrivateKey() { return g_quark_from_static_string("gobject-host/class-private"); }

guint classPrivateSize(GType type) {
  return GPOINTER_TO_UINT(g_type_get_qdata(type, classPrivateKey()));
}

void checkClassPrivate(const Definition& definition) {
  if (definition.classPrivateSize == 0) return;
  if (definition.plugin != nullptr || !G_TYPE_IS_CLASSED(definition.parent)) {
    throw invalidValue(definition.name +
                       ": only a static type with a class can have class-private data.");
  }
  gsize total = definition.classPrivateSize;
  for (GType each = definition.parent; each != G_TYPE_INVALID; each = g_type_parent(each)) {
    total += (classPrivateSize(each) + 15) & ~15U;
  }
  if (total <= kMaxClassPrivate) return;
  throw invalidValue(definition.name + ": expected at most " + std::to_string(kMaxClassPrivate) +
                     " bytes of class-private data, its ancestors' included, got " +
                     std::to_string(total) + ".");
}

// Only a module of ours gets content with the registration, and a module has no other source.
void checkPlugin(const std::string& name, GTypePlugin* plugin, bool hasContent) {
  if (plugin == nullptr) {
    if (hasContent) return;
    throw invalidValue(name + " needs a plugin.");
  }
  if (G_IS_TYPE_MODULE(plugin)) {
    if (hasContent && ScriptPlugin::of(plugin) != nullptr) return;
    throw invalidValue(name +
                       ": a GTypeModule provides only what is registered through its own "
                       "methods, and only a module made in JavaScript has those.");
  }
  const GTypePluginClass* methods = G_TYPE_PLUGIN_GET_CLASS(plugin);
  if (hasContent || methods->use_plugin == nullptr || methods->complete_type_info == nullptr ||
      methods->complete_interface_info == nullptr) {
    throw invalidValue(name + ": " + G_OBJECT_TYPE_NAME(plugin) +
                       " does not implement all of GTypePlugin. Use another plugin.");
  }
}

// Loaded now even for a plugin, which may be asked while another thread holds the class lock.
void prepareInterface(const Implementation& implementation) {
  loadClass(implementation.interface);
  if (implementation.content)
    checkImplementation(implementation.interface, *implementation.content);
}

// GLib holds no reference to a plugin, and keeps its address for ever.
void keep(GTypePlugin* plugin) {
  if (plugin != nullptr) g_object_ref(plugin);
}

void implement(GType type, Implementation implementation, GTypePlugin* plugin) {
  const GType interface = implementation.interface;
  if (plugin == nullptr) {
    const GInterfaceInfo info = interfaceInfo(*implementation.content.release());
    return g_type_add_interface_static(type, interface, &info);
  }
  if (implementation.content) {
    storeContent(contentKey(g_type_name(type), interface), std::move(implementation.content));
  }
  keep(plugin);
  g_type_add_interface_dynamic(type, interface, plugin);
}

GType create(Definition& definition) {
  const char* name = definition.name.c_str();
  if (definition.plugin != nullptr) {
    if (definition.content) storeContent(name, std::move(definition.content));
    keep(definition.plugin);
    return g_type_register_dynamic(definition.parent, name, definition.plugin, definition.flags);
  }
  const GTypeInfo info = typeInfo(definition.parent, *definition.content);
  const GType type = g_type_register_static(definition.parent, name, &info, definition.flags);
  if (type == G_TYPE_INVALID) return type;
  // GLib points to the content for ever, unless the class has nothing to initialise from it.
  if (info.class_data != nullptr) static_cast<void>(definition.content.release());
  if (definition.classPrivateSize > 0) {
    g_type_add_class_private(type, definition.classPrivateSize);
    g_type_set_qdata(type, classPrivateKey(), GUINT_TO_POINTER(definition.classPrivateSize));
  }
  return type;
}

// GLib takes one class, and only before any interface that brings a class of its own.
void addPrerequisites(GType type, std::vector<GType> prerequisites) {
  std::sort(prerequisites.begin(), prerequisites.end(), [](GType a, GType b) {
    return std::pair(!G_TYPE_IS_INTERFACE(a), g_type_depth(a)) >
           std::pair(!G_TYPE_IS_INTERFACE(b), g_type_depth(b));
  });
  for (const GType each : prerequisites) {
    if (!g_type_is_a(type, each)) g_type_interface_add_prerequisite(type, each);
  }
}

}  // namespace

GType registerType(Definition definition) {
  const std::string& name = definition.name;
  const GType parent = definition.parent;
  checkName(name);
  checkParent(name, parent);
  checkPlugin(name, definition.plugin, definition.content != nullptr);
  checkClassPrivate(definition);
  if (parent != G_TYPE_INTERFACE && !definition.prerequisites.empty()) {
    throw invalidValue(name + " is not an interface, so it has no prerequisites.");
  }
  checkPrerequisites(name, definition.prerequisites);
  std::vector<GType> interfaces;
  interfaces.reserve(definition.interfaces.size());
  for (const Implementation& each : definition.interfaces) interfaces.push_back(each.interface);
  checkInterfaces(name, parent, interfaces);
  if (definition.content) {
    checkContent(name, parent, *definition.content, definition.plugin != nullptr);
  }
  for (const Implementation& each : definition.interfaces) prepareInterface(each);
  // A static type needs its parent's module for ever, and GLib would load it under our lock.
  if (definition.plugin == nullptr && g_type_get_plugin(parent) != nullptr) loadClass(parent);

  once(name, definition.digest, redefinition(name, parent), [&] {
    const GType type = takeName(name, [&] { return create(definition); });
    addPrerequisites(type, definition.prerequisites);
    for (Implementation& each : definition.interfaces) {
      implement(type, std::move(each), definition.plugin);
    }
  });
  const GType type = g_type_from_name(name.c_str());
  ScriptPlugin::standIn(definition.plugin, g_type_get_plugin(type));
  return type;
}

void addInterface(GType type, Implementation implementation, GTypePlugin* plugin,
                  const std::string& digest) {
  const std::string name = g_type_name(type);
  const GType interface = implementation.interface;
  checkPlugin(name, plugin, implementation.content != nullptr);
  checkInterfaces(name, type, {interface});
  prepareInterface(implementation);
  const Failure conflict("ERR_TYPE_CONFLICT", name + " already has a different implementation of " +
                                                  g_type_name(interface) +
                                                  ", which GLib cannot change. Give the same.");
  once(contentKey(name.c_str(), interface), digest, conflict, [&] {
    checkLateInterface(type, interface);
    implement(type, std::move(implementation), plugin);
  });
  ScriptPlugin::standIn(plugin, g_type_interface_get_plugin(type, interface));
}

// A C library that finds no id hangs in its get_type(), so the last ones are left to those.
GType nextFundamental() {
  constexpr GType kLeftToC = G_TYPE_MAKE_FUNDAMENTAL(32);
  const GType id = g_type_fundamental_next();
  return id <= G_TYPE_FUNDAMENTAL_MAX - kLeftToC ? id : G_TYPE_INVALID;
}

GType registerFundamental(const Fundamental& fundamental) {
  const std::string& name = fundamental.name;
  const bool isClassed = (fundamental.abilities & G_TYPE_FLAG_CLASSED) != 0;
  const bool isInstantiatable = (fundamental.abilities & G_TYPE_FLAG_INSTANTIATABLE) != 0;
  checkName(name);
  if (isInstantiatable && !isClassed) {
    throw invalidValue(name + ": an instantiatable type needs a class. Add { classed: true }.");
  }
  checkSizes(name, fundamental.sizes,
             {isClassed ? guint{sizeof(GTypeClass)} : 0,
              isInstantiatable ? guint{sizeof(GTypeInstance)} : 0});

  const auto create = [&] {
    const GType id = nextFundamental();
    if (id == G_TYPE_INVALID) {
      throw invalidState(name + ": every fundamental type id is taken, but for those that are " +
                         "left to C libraries. Derive from another type.");
    }
    // GLib's counter never gets past an id that was taken out of turn. It would hand that one to
    // every library that asks later.
    if (fundamental.id != G_TYPE_INVALID && fundamental.id != id) {
      throw invalidValue(name + ": expected the next free fundamental type id, " +
                         std::to_string(id) + ", got " + std::to_string(fundamental.id) +
                         ". Leave it out, or use GType.nextFundamentalId.");
    }
    GTypeInfo info{};
    info.class_size = fundamental.sizes.classSize;
    info.instance_size = fundamental.sizes.instanceSize;
    const GTypeFundamentalInfo abilities{fundamental.abilities};
    return g_type_register_fundamental(id, name.c_str(), &info, &abilities, fundamental.flags);
  };
  once(name, fundamental.digest, redefinition(name, G_TYPE_INVALID),
       [&] { takeName(name, create); });
  return g_type_from_name(name.c_str());
}

std::pair<void*, guint> classPrivate(GType type, GType owner) {
  const guint size = classPrivateSize(owner);
  if (size == 0 || !g_type_is_a(type, owner)) {
    throw invalidState(std::string(g_type_name(type)) + " has no class-private data of " +
                       g_type_name(owner) +
                       ". Name the ancestor whose definition has a classPrivateSize.");
  }
  return {g_type_class_get_private(static_cast<GTypeClass*>(loadClass(type)), owner), size};
}

}  // namespace core::define
