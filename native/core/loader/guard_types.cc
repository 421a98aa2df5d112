// The guard's stand-ins for GLib's type registration. They serve every library in the process. No
// lock is held while GLib runs, since it may load the module of a parent type; the claim keeps the
// name free meanwhile.
#include <ffi.h>

#include <algorithm>
#include <system_error>

#include "core/loader/guard.h"
#include "core/loader/stand_in.h"
#include "core/loader/type_claims.h"

namespace core {
namespace {

// The addresses of a registration that tell which library makes it.
struct Evidence {
  const void* returnAddress;
  const char* name;
  std::vector<const void*> kept;  // functions and tables of the type; the most telling is first
};

template <class... Pointers>
std::vector<const void*> addresses(Pointers... pointers) {
  return {reinterpret_cast<const void*>(pointers)...};
}

std::vector<const void*> keptOf(const GTypeInfo* info) {
  if (info == nullptr) return {};
  return addresses(info->class_init, info->class_data, info->instance_init, info->base_init,
                   info->value_table != nullptr ? info->value_table->value_init : nullptr);
}

struct Parties {
  Image* owner;
  Image* provider;  // of the type's code
  std::vector<Image*> all;
};

// No single address is enough. The return address is wrong after a tail call. The code may be
// another library's. And G_DEFINE_TYPE passes the interned name, which is the first user's string.
Parties partiesTo(const Evidence& evidence) {
  Parties parties{};
  const auto find = [&](const void* address) {
    Image* image = imageContaining(address);
    if (image != nullptr) parties.all.push_back(image);
    return image;
  };
  for (const void* address : evidence.kept) {
    Image* image = find(address);
    if (parties.provider == nullptr) parties.provider = image;
  }
  Image* const provider = parties.provider;
  Image* const caller = find(evidence.returnAddress);
  const bool isInterned = evidence.name == g_quark_to_string(g_quark_try_string(evidence.name));
  Image* const namer = isInterned ? imageContaining(evidence.name) : find(evidence.name);

  const StateLock lock = lockState();
  // A helper library may register a type on a plugin's behalf.
  const bool isProviders =
      provider != nullptr && (provider == caller || (provider == namer && !isInterned) ||
                              (provider->isPlugin && (caller == nullptr || !caller->isPlugin)));
  const bool isNameFree = evidence.name == nullptr || g_type_from_name(evidence.name) == 0;
  for (Image* candidate : {isProviders ? provider : nullptr, isInterned ? nullptr : namer, caller,
                           provider, isNameFree ? namer : nullptr, &unknownOwner()}) {
    if (parties.owner == nullptr) parties.owner = candidate;
  }
  if (isNameFree && namer != nullptr) parties.all.push_back(namer);
  return parties;
}

// A library whose type was renamed, and that looks it up by name, means its own.
void findOwnType(ffi_cif*, void* result, void** arguments, void* image) noexcept {
  const char* name = *static_cast<const char**>(arguments[0]);
  GType type = G_TYPE_INVALID;
  if (name != nullptr) {
    const StateLock lock = lockState();
    for (const Claim* claim : claimsOf(*static_cast<Image*>(image))) {
      if (type == G_TYPE_INVALID && claim->declared == name) type = claim->type;
    }
  }
  *static_cast<GType*>(result) = type != G_TYPE_INVALID ? type : g_type_from_name(name);
}

// Each such library gets a function of its own, because a tail call does not tell its caller.
void* typeFinderOf(Image& image) {
  static ffi_type* parameter = &ffi_type_pointer;
  static ffi_cif signature = [] {
    ffi_cif made{};
    ffi_prep_cif(&made, FFI_DEFAULT_ABI, 1, &ffi_type_pointer, &parameter);
    return made;
  }();
  if (image.typeFinder != nullptr) return image.typeFinder;
  void* closure = ffi_closure_alloc(sizeof(ffi_closure), &image.typeFinder);
  if (closure == nullptr) return image.typeFinder = nullptr;
  ffi_prep_closure_loc(static_cast<ffi_closure*>(closure), &signature, findOwnType, &image,
                       image.typeFinder);
  return image.typeFinder;
}

// The last step of a registration. It gives up the lock.
GType finish(StateLock& lock, Claim& claim, GType type, Image& user) {
  const bool isRenamed = type != G_TYPE_INVALID && claim.name != claim.declared;
  void* finder = isRenamed && user.serial != 0 ? typeFinderOf(user) : nullptr;
  const std::optional<Failure> failure = settleClaim(claim, type);
  stateChanged().notify_all();
  lock.unlock();
  if (failure) reportToCaller(*failure);
  if (finder == nullptr) return type;
  try {
    platform::rebindImports(user.library, [&](std::string_view name) {
      return name == "g_type_from_name" ? finder : nullptr;
    });
  } catch (const std::system_error& error) {
    g_debug("%s cannot find its renamed types by name: %s", user.path.c_str(), error.what());
  }
  return type;
}

enum class Lifetime { Static, Dynamic };

// Never gives 0: the caller is probably inside a g_once, which it could not leave with that.
template <class Register>
GType registerOnce(const Evidence& evidence, Register registerAs,
                   Lifetime lifetime = Lifetime::Static) {
  const Parties parties = partiesTo(evidence);
  const std::string declared = evidence.name != nullptr ? evidence.name : "";
  StateLock lock = lockState();
  Claim& claim = claimName(*parties.owner, declared);
  for (Image* image : parties.all) {
    if (lifetime == Lifetime::Static) {
      image->pin("it registered the static type '" + declared + "'");
    } else {
      image->makeResident("it registered the type '" + declared + "' with a GTypePlugin");
    }
  }
  lock.unlock();
  const Registration made = registerAs(claim.name.c_str());
  const GType type = made.type != G_TYPE_INVALID ? made.type : registerEmptyType(claim.name);
  lock.lock();
  if (made.type == G_TYPE_INVALID || made.problem != nullptr) reject(claim, made.problem);
  return finish(lock, claim, type, *parties.owner);
}

// A type's parent and flags cannot change, so a rebuilt plugin that changes them gets a new type.
// GLib ignores a change of flags, and other code's modules are left to that.
Claim* earlierRegistration(const ModuleClaims& record, const char* declared, GType parent,
                           GTypeFlags flags) {
  for (Claim* claim : record.types) {
    if (claim->declared != declared || claim->parent != parent) continue;
    if (claim->flags == flags || !record.isOurs) return claim;
  }
  return nullptr;
}

// Only our own modules are known to let go of a library's types before it is closed, and only those
// types that its entry point registers come back when it is opened again.
Image& ownerFor(const ModuleClaims& record, Image& registrant) {
  if (record.loading != nullptr) return *record.loading;
  registrant.makeResident(record.isOurs
                              ? "it registered a type outside its entry point"
                              : "it registered a type with a GTypeModule that is not its own");
  return registrant;
}

// A library that two plugins share may register one type with the module of each. It has one set of
// variables, so there can be only one type, and the first module keeps it.
Claim* sharedRegistration(const char* declared, GType parent, guint64 definer) {
  Claim* first = findClaim(declared);
  const bool isSame =
      first != nullptr && definer != 0 && first->definer == definer && first->parent == parent;
  return isSame ? first : nullptr;
}

GType registerWithModule(const void* returnAddress, GTypeModule* module, GType parent,
                         const char* declared, const GTypeInfo* info, GTypeFlags flags) {
  const auto registerAs = [&](const char* name) {
    return g_type_module_register_type(module, parent, name, info, flags);
  };
  const Evidence evidence{returnAddress, declared, keptOf(info)};
  if (module == nullptr) return registerOnce(evidence, registerAs);
  if (!isValidTypeName(declared) || info == nullptr) return registerAs(declared);

  const Parties parties = partiesTo(evidence);
  StateLock lock = lockState();
  ModuleClaims& record = claimsOf(module);
  Image& owner = ownerFor(record, *parties.owner);
  Claim* earlier = earlierRegistration(record, declared, parent, flags);
  const guint64 definer = parties.provider == parties.owner ? parties.owner->serial : 0;
  Claim* shared = sharedRegistration(declared, parent, definer);
  if (shared != nullptr && shared->module != module) {
    if (shared->isCurrent) shared->owner->makeResident(owner.path + " shares one of its types");
    shareClaim(*shared, owner);
    return shared->type;
  }
  const GType existing = g_type_from_name(declared);
  if (earlier == nullptr && findClaim(declared) == nullptr &&
      g_type_get_plugin(existing) == reinterpret_cast<GTypePlugin*>(module)) {
    lock.unlock();
    return registerAs(declared);  // its first registration came before the guard
  }
  Claim& claim = earlier != nullptr ? *earlier : claimName(owner, declared);
  lock.unlock();
  const GType type = registerAs(claim.name.c_str());
  lock.lock();
  if (type == G_TYPE_INVALID) return earlier != nullptr ? type : finish(lock, claim, type, owner);

  if (earlier == nullptr) record.types.push_back(&claim);
  claim.setOwner(owner);
  claim.module = module;
  claim.definer = definer;
  claim.parent = parent;
  claim.flags = flags;
  claim.classSize = info->class_size;
  claim.instanceSize = info->instance_size;
  claim.isCurrent = true;
  return finish(lock, claim, type, owner);
}

// The hooks, each with the signature of its function in GLib.

GType registerStatic(GType parent, const gchar* name, const GTypeInfo* info, GTypeFlags flags) {
  return registerOnce({RETURN_ADDRESS(), name, keptOf(info)}, [&](const char* freeName) {
    return g_type_register_static(parent, freeName, info, flags);
  });
}

GType registerSimple(GType parent, const gchar* name, guint classSize, GClassInitFunc initClass,
                     guint instanceSize, GInstanceInitFunc initInstance, GTypeFlags flags) {
  const Evidence evidence{RETURN_ADDRESS(), name, addresses(initClass, initInstance)};
  return registerOnce(evidence, [&](const char* freeName) {
    return g_type_register_static_simple(parent, freeName, classSize, initClass, instanceSize,
                                         initInstance, flags);
  });
}

GType registerDynamic(GType parent, const gchar* name, GTypePlugin* plugin, GTypeFlags flags) {
  const auto registerAs = [&](const char* freeName) {
    return g_type_register_dynamic(parent, freeName, plugin, flags);
  };
  return registerOnce({RETURN_ADDRESS(), name, {}}, registerAs, Lifetime::Dynamic);
}

GType registerFundamental(GType id, const gchar* name, const GTypeInfo* info,
                          const GTypeFundamentalInfo* abilities, GTypeFlags flags) {
  return registerOnce({RETURN_ADDRESS(), name, keptOf(info)}, [&](const char* freeName) {
    return registerFundamentalOrStandIn(id, freeName, info, abilities, flags);
  });
}

GType registerEnum(const gchar* name, const GEnumValue* values) {
  return registerOnce({RETURN_ADDRESS(), name, {values}}, [&](const char* freeName) {
    return g_enum_register_static(freeName, values);
  });
}

GType registerFlags(const gchar* name, const GFlagsValue* values) {
  return registerOnce({RETURN_ADDRESS(), name, {values}}, [&](const char* freeName) {
    return g_flags_register_static(freeName, values);
  });
}

GType registerBoxed(const gchar* name, GBoxedCopyFunc copy, GBoxedFreeFunc release) {
  return registerOnce(
      {RETURN_ADDRESS(), name, addresses(copy, release)},
      [&](const char* freeName) { return g_boxed_type_register_static(freeName, copy, release); });
}

GType registerPointer(const gchar* name) {
  return registerOnce({RETURN_ADDRESS(), name, {}}, g_pointer_type_register_static);
}

GType registerParam(const gchar* name, const GParamSpecTypeInfo* info) {
  Evidence evidence{RETURN_ADDRESS(), name, {}};
  if (info != nullptr) evidence.kept = addresses(info->instance_init, info->value_validate);
  return registerOnce(
      evidence, [&](const char* freeName) { return g_param_type_register_static(freeName, info); });
}

GType registerModuleType(GTypeModule* module, GType parent, const gchar* name,
                         const GTypeInfo* info, GTypeFlags flags) {
  return registerWithModule(RETURN_ADDRESS(), module, parent, name, info, flags);
}

GType registerModuleEnum(GTypeModule* module, const gchar* name, const GEnumValue* values) {
  if (values == nullptr) return g_type_module_register_enum(module, name, values);
  GTypeInfo info{};
  g_enum_complete_type_info(G_TYPE_ENUM, &info, values);
  return registerWithModule(RETURN_ADDRESS(), module, G_TYPE_ENUM, name, &info, GTypeFlags{});
}

GType registerModuleFlags(GTypeModule* module, const gchar* name, const GFlagsValue* values) {
  if (values == nullptr) return g_type_module_register_flags(module, name, values);
  GTypeInfo info{};
  g_flags_complete_type_info(G_TYPE_FLAGS, &info, values);
  return registerWithModule(RETURN_ADDRESS(), module, G_TYPE_FLAGS, name, &info, GTypeFlags{});
}

void addModuleInterface(GTypeModule* module, GType type, GType interface,
                        const GInterfaceInfo* info) {
  const Parties parties = partiesTo(
      {RETURN_ADDRESS(), nullptr, addresses(info != nullptr ? info->interface_init : nullptr)});
  // The module that keeps a shared type has added its interfaces.
  GTypePlugin* keeper = g_type_get_plugin(type);
  if (keeper != nullptr && keeper != reinterpret_cast<GTypePlugin*>(module) &&
      G_TYPE_IS_INTERFACE(interface) && g_type_interface_get_plugin(type, interface) == keeper) {
    return;
  }
  g_type_module_add_interface(module, type, interface, info);
  const StateLock lock = lockState();
  if (module == nullptr) {
    for (Image* image : parties.all) image->pin("it added an interface statically");
    return;
  }
  ModuleClaims& record = claimsOf(module);
  ownerFor(record, *parties.owner);
  record.interfaces[{type, interface}] = true;
  stateChanged().notify_all();
}

}  // namespace

std::vector<platform::Redirection> typeHooks() {
  return {redirection("g_type_register_static", registerStatic),
          redirection("g_type_register_static_simple", registerSimple),
          redirection("g_type_register_dynamic", registerDynamic),
          redirection("g_type_register_fundamental", registerFundamental),
          redirection("g_enum_register_static", registerEnum),
          redirection("g_flags_register_static", registerFlags),
          redirection("g_boxed_type_register_static", registerBoxed),
          redirection("g_pointer_type_register_static", registerPointer),
          redirection("g_param_type_register_static", registerParam),
          redirection("g_type_module_register_type", registerModuleType),
          redirection("g_type_module_register_enum", registerModuleEnum),
          redirection("g_type_module_register_flags", registerModuleFlags),
          redirection("g_type_module_add_interface", addModuleInterface)};
}

}  // namespace core
