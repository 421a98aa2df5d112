// The guard's stand-ins for GLib's type registration. No lock is held while GLib runs, since it may
// load the module of a parent type; the claim keeps the name free meanwhile.
#include "core/loader/guard_hook.h"
#include "core/loader/type_claims.h"

namespace core {
namespace {

Word toWord(GType type) { return reinterpret_cast<Word>(type); }

// `kept` is a function or a table of the new type. It tells the true owner where a helper library
// registers a type on a plugin's behalf.
template <class Register>
GType registerStatic(Image& caller, const char* declared, const void* kept, Register registerAs) {
  if (declared == nullptr) return registerAs(declared);
  StateLock lock = lockState();
  Image* provider = imageAt(kept);
  Image& owner = provider != nullptr && provider->isPlugin && !caller.isPlugin ? *provider : caller;
  Claim& claim = claimName(owner, declared);
  const std::string reason = "it registered the static type '" + claim.declared + "'";
  lock.unlock();
  const GType type = registerAs(claim.name.c_str());
  lock.lock();
  settleClaim(claim, type);
  caller.makeResident(reason);
  if (provider != nullptr) provider->makeResident(reason);
  return type;
}

Word forwardForGood(GuardedCall& call, const void* kept) {
  const int index = call.hook.nameArgument;
  const auto registerAs = [&](const char* name) {
    call.words[index] = const_cast<char*>(name);
    return reinterpret_cast<GType>(call.forward());
  };
  return toWord(registerStatic(call.caller, call.argument<const char*>(index), kept, registerAs));
}

// A type's parent and flags cannot change, so a rebuilt plugin that changes them gets a new type.
Claim* earlierRegistration(const ModuleClaims& record, const char* declared, GType parent,
                           GTypeFlags flags) {
  for (Claim* claim : record.types) {
    if (claim->declared == declared && claim->parent == parent && claim->flags == flags) {
      return claim;
    }
  }
  return nullptr;
}

// Only our own modules are known to let go of a library's types before it is closed, and only those
// types that its entry point registers come back when it is opened again.
Image& ownerFor(const ModuleClaims& record, Image& caller) {
  if (record.loading != nullptr) return *record.loading;
  caller.makeResident(record.isOurs
                          ? "it registered a type outside its entry point"
                          : "it registered a type with a GTypeModule that is not its own");
  return caller;
}

const Image* definerOf(const GTypeInfo& info, const Image& caller) {
  const bool isCallers = caller.library.contains(reinterpret_cast<void*>(info.class_init)) ||
                         caller.library.contains(info.class_data);
  return isCallers ? &caller : nullptr;
}

// A library that two plugins share may register one type with the module of each. It has one set of
// variables, so there can be only one type, and the first module keeps it.
Claim* sharedRegistration(const char* declared, GType parent, const Image* definer) {
  Claim* first = findClaim(declared);
  const bool isSame = first != nullptr && definer != nullptr && first->definer == definer &&
                      first->parent == parent;
  return isSame ? first : nullptr;
}

GType registerWithModule(Image& caller, GTypeModule* module, GType parent, const char* declared,
                         const GTypeInfo* info, GTypeFlags flags) {
  const auto registerAs = [&](const char* name) {
    return g_type_module_register_type(module, parent, name, info, flags);
  };
  if (declared == nullptr || info == nullptr) return registerAs(declared);
  if (module == nullptr) {
    return registerStatic(caller, declared, reinterpret_cast<void*>(info->class_init), registerAs);
  }

  StateLock lock = lockState();
  ModuleClaims& record = claimsOf(module);
  Image& owner = ownerFor(record, caller);
  Claim* earlier = earlierRegistration(record, declared, parent, flags);
  const Image* definer = definerOf(*info, caller);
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
  if (type == G_TYPE_INVALID) {
    if (earlier == nullptr) settleClaim(claim, type);
    return type;
  }

  if (earlier == nullptr) record.types.push_back(&claim);
  claim.setOwner(owner);
  claim.module = module;
  claim.definer = definer;
  claim.parent = parent;
  claim.flags = flags;
  claim.classSize = info->class_size;
  claim.instanceSize = info->instance_size;
  claim.isCurrent = true;
  settleClaim(claim, type);
  stateChanged().notify_all();
  return type;
}

template <class Value>
Word registerValues(GuardedCall& call, GType parent,
                    void (*complete)(GType, GTypeInfo*, const Value*)) {
  auto* module = call.argument<GTypeModule*>(0);
  const auto* name = call.argument<const char*>(1);
  const auto* values = call.argument<const Value*>(2);
  if (values == nullptr) return call.forward();
  GTypeInfo info{};
  complete(parent, &info, values);
  return toWord(registerWithModule(call.caller, module, parent, name, &info, GTypeFlags{}));
}

}  // namespace

Word registerStaticType(GuardedCall& call) {
  const int index = call.hook.keptArgument;
  return forwardForGood(call, index < 0 ? nullptr : call.words[index]);
}

Word registerTypeWithInfo(GuardedCall& call) {
  const auto* info = call.argument<const GTypeInfo*>(call.hook.keptArgument);
  return forwardForGood(call,
                        info == nullptr ? nullptr : reinterpret_cast<void*>(info->class_init));
}

Word registerModuleType(GuardedCall& call) {
  // Only the lower half of the word is the enum.
  const auto flags = static_cast<GTypeFlags>(static_cast<guint>(call.argument<gsize>(4)));
  return toWord(registerWithModule(call.caller, call.argument<GTypeModule*>(0),
                                   call.argument<GType>(1), call.argument<const char*>(2),
                                   call.argument<const GTypeInfo*>(3), flags));
}

Word registerModuleEnum(GuardedCall& call) {
  return registerValues(call, G_TYPE_ENUM, g_enum_complete_type_info);
}

Word registerModuleFlags(GuardedCall& call) {
  return registerValues(call, G_TYPE_FLAGS, g_flags_complete_type_info);
}

Word addModuleInterface(GuardedCall& call) {
  auto* module = call.argument<GTypeModule*>(0);
  const auto type = call.argument<GType>(1);
  const auto interface = call.argument<GType>(2);
  // The module that keeps a shared type has added its interfaces.
  GTypePlugin* keeper = g_type_get_plugin(type);
  if (keeper != nullptr && keeper != reinterpret_cast<GTypePlugin*>(module) &&
      G_TYPE_IS_INTERFACE(interface) && g_type_interface_get_plugin(type, interface) == keeper) {
    return nullptr;
  }
  call.forward();
  const StateLock lock = lockState();
  if (module == nullptr) {
    call.caller.makeResident("it added an interface statically");
    return nullptr;
  }
  ModuleClaims& record = claimsOf(module);
  ownerFor(record, call.caller);
  record.interfaces[{type, interface}] = true;
  stateChanged().notify_all();
  return nullptr;
}

// A renamed library that looks up its own type by name means its own.
Word findTypeByName(GuardedCall& call) {
  if (const auto* name = call.argument<const char*>(0)) {
    const StateLock lock = lockState();
    for (const Claim* claim : claimsOf(call.caller)) {
      if (claim->type != G_TYPE_INVALID && claim->declared == name) return toWord(claim->type);
    }
  }
  return call.forward();
}

}  // namespace core
