#include "core/loader/guard.h"

#include <ffi.h>

#include <algorithm>
#include <array>
#include <set>
#include <system_error>
#include <unordered_map>

#include "core/loader/guard_hook.h"

namespace core {
namespace {

std::set<GModule*>& residentModules() {
  static auto* const modules = new std::set<GModule*>;
  return *modules;
}

void keepFor(const Hook& hook, Image* image) {
  if (image == nullptr || image->isResident) return;
  image->makeResident(std::string("GLib was given a pointer into it through ") + hook.name + "()");
}

// For a function that hands GLib a callback or static data. Nothing tells us when GLib is done.
Word keepMapped(GuardedCall& call) {
  const int index = call.hook.keptArgument;
  const void* kept = index < 0 ? nullptr : call.words[index];
  const bool isCallers = index < 0 || call.caller.library.contains(kept);
  if (isCallers ? !call.caller.isResident : kept != nullptr) {
    const StateLock lock = lockState();
    keepFor(call.hook, isCallers ? &call.caller : imageAt(kept));
  }
  return call.forward();
}

// The same for one that is called too often to search every library, and mostly with g_free().
Word keepCallerMapped(GuardedCall& call) {
  for (unsigned index = 0; index < call.hook.arity && !call.caller.isResident; index++) {
    if ((call.hook.ownArguments >> index & 1U) == 0) continue;
    if (!call.caller.library.contains(call.words[index])) continue;
    const StateLock lock = lockState();
    keepFor(call.hook, &call.caller);
  }
  return call.forward();
}

Word noteResidentModule(GuardedCall& call) {
  {
    const StateLock lock = lockState();
    residentModules().insert(call.argument<GModule*>(0));
  }
  return call.forward();
}

gboolean alreadyDone() { return TRUE; }

// A host library that scans its plugin folder, as GIO does, would run the entry point of a loaded
// plugin again with a module of its own, and wipe out the plugin's type ids.
Word hideEntryPoints(GuardedCall& call) {
  Word found = call.forward();
  auto* symbol = call.argument<gpointer*>(2);
  if (symbol == nullptr) return found;
  const StateLock lock = lockState();
  Image* image = imageAt(*symbol);
  if (image == nullptr || image == &call.caller) return found;
  const std::vector<const void*>& entries = image->entryPoints;
  if (std::find(entries.begin(), entries.end(), *symbol) == entries.end()) return found;
  image->makeResident(call.caller.path + " has loaded it too");
  *symbol = reinterpret_cast<gpointer>(alreadyDone);
  return found;
}

// A host library, such as GStreamer, opens plugins by itself.
Word openWithSystemLibraries(GuardedCall& call) {
  const std::vector<uintptr_t> before = platform::mappedBases();
  auto* module = static_cast<GModule*>(call.forward());
  if (module == nullptr) return nullptr;
  if (const auto opened = platform::Handle::find(g_module_name(module))) {
    const LinkLock link(linkMutex());
    platform::useSystemLibraries(opened.mapped(), before);
  }
  return module;
}

constexpr Hook keeps(const char* name, unsigned arity, int argument = -1) {
  return {name, arity, keepMapped, -1, argument};
}

constexpr Hook keepsOwn(const char* name, unsigned arity,
                        std::initializer_list<unsigned> arguments) {
  unsigned bits = 0;
  for (const unsigned argument : arguments) bits |= 1U << argument;
  return {name, arity, keepCallerMapped, -1, -1, bits};
}

constexpr Hook kHooks[] = {
    {"g_type_register_static", 4, registerTypeWithInfo, 1, 2},
    {"g_type_register_fundamental", 5, registerTypeWithInfo, 1, 2},
    {"g_type_register_static_simple", 7, registerStaticType, 1, 3},
    {"g_type_register_dynamic", 4, registerStaticType, 1},
    {"g_enum_register_static", 2, registerStaticType, 0, 1},
    {"g_flags_register_static", 2, registerStaticType, 0, 1},
    {"g_boxed_type_register_static", 3, registerStaticType, 0, 1},
    {"g_pointer_type_register_static", 1, registerStaticType, 0},
    {"g_param_type_register_static", 2, registerStaticType, 0, 1},
    {"g_type_module_register_type", 5, registerModuleType},
    {"g_type_module_register_enum", 3, registerModuleEnum},
    {"g_type_module_register_flags", 3, registerModuleFlags},
    {"g_type_module_add_interface", 4, addModuleInterface},
    {"g_type_from_name", 1, findTypeByName},
    {"g_module_make_resident", 1, noteResidentModule},
    {"g_module_symbol", 3, hideEntryPoints},
    {"g_module_open", 2, openWithSystemLibraries},
    {"g_module_open_full", 3, openWithSystemLibraries},

    keeps("g_type_add_interface_static", 3),
    keeps("g_type_add_interface_dynamic", 3),
    keeps("g_type_add_interface_check", 2, 1),
    keeps("g_value_register_transform_func", 3, 2),
    keeps("g_error_domain_register", 5, 2),
    keeps("g_error_domain_register_static", 5, 2),
    keeps("g_bytes_new_static", 2, 0),
    keeps("g_bytes_new_with_free_func", 4, 2),
    keeps("g_source_set_static_name", 2, 1),
    keeps("g_log_set_handler", 4, 2),
    keeps("g_log_set_handler_full", 5, 2),
    keeps("g_log_set_default_handler", 2, 0),
    keeps("g_log_set_writer_func", 3, 0),
    keeps("g_set_print_handler", 1, 0),
    keeps("g_set_printerr_handler", 1, 0),
    keeps("g_signal_connect_data", 6, 2),
    keeps("g_signal_connect_object", 5, 2),
    keeps("g_signal_add_emission_hook", 5, 2),
    keeps("g_signal_override_class_handler", 3, 2),
    keeps("g_cclosure_new", 3, 0),
    keeps("g_cclosure_new_swap", 3, 0),
    keeps("g_cclosure_new_object", 2, 0),
    keeps("g_cclosure_new_object_swap", 2, 0),
    keeps("g_signal_group_connect", 4, 2),
    keeps("g_signal_group_connect_after", 4, 2),
    keeps("g_signal_group_connect_data", 6, 2),
    keeps("g_signal_group_connect_object", 5, 2),
    keeps("g_signal_group_connect_swapped", 4, 2),
    keeps("g_object_weak_ref", 3, 1),
    keeps("g_object_add_toggle_ref", 3, 1),
    keeps("g_object_set_data_full", 4, 3),
    keeps("g_object_set_qdata_full", 4, 3),
    keeps("g_source_new", 2, 0),
    keeps("g_source_set_callback", 4, 1),
    keeps("g_idle_add", 2, 0),
    keeps("g_idle_add_once", 2, 0),
    keeps("g_idle_add_full", 4, 1),
    keeps("g_timeout_add", 3, 1),
    keeps("g_timeout_add_once", 3, 1),
    keeps("g_timeout_add_full", 5, 2),
    keeps("g_timeout_add_seconds", 3, 1),
    keeps("g_timeout_add_seconds_once", 3, 1),
    keeps("g_timeout_add_seconds_full", 5, 2),
    keeps("g_main_context_invoke", 3, 1),
    keeps("g_main_context_invoke_full", 5, 2),
    keeps("g_child_watch_add", 3, 1),
    keeps("g_child_watch_add_full", 5, 2),
    keeps("g_io_add_watch", 4, 2),
    keeps("g_io_add_watch_full", 6, 3),
    keeps("g_unix_fd_add", 4, 2),
    keeps("g_unix_fd_add_full", 6, 3),
    keeps("g_unix_signal_add", 3, 1),
    keeps("g_unix_signal_add_full", 5, 2),
    keeps("g_thread_new", 3, 1),
    keeps("g_thread_try_new", 4, 1),
    keeps("g_thread_pool_new", 5, 0),
    keeps("g_thread_pool_new_full", 6, 0),
    keeps("g_private_set", 2, 0),
    keeps("g_private_replace", 2, 0),

    keepsOwn("g_closure_set_marshal", 2, {1}),
    keepsOwn("g_closure_set_meta_marshal", 3, {2}),
    keepsOwn("g_closure_add_finalize_notifier", 3, {2}),
    keepsOwn("g_closure_add_invalidate_notifier", 3, {2}),
    keepsOwn("g_closure_add_marshal_guards", 5, {2, 4}),
    keepsOwn("g_object_bind_property_full", 9, {5, 6, 8}),
    keepsOwn("g_binding_group_bind_full", 9, {5, 6, 8}),
    keepsOwn("g_object_replace_data", 6, {3, 4}),
    keepsOwn("g_object_replace_qdata", 6, {3, 4}),
    keepsOwn("g_param_spec_set_qdata_full", 4, {3}),
    keepsOwn("g_datalist_id_set_data_full", 4, {3}),
    keepsOwn("g_datalist_id_replace_data", 6, {4}),
    keepsOwn("g_dataset_id_set_data_full", 4, {3}),
    keepsOwn("g_variant_new_from_data", 6, {1, 4}),
    keepsOwn("g_array_set_clear_func", 2, {1}),
    keepsOwn("g_ptr_array_new_with_free_func", 1, {0}),
    keepsOwn("g_ptr_array_new_full", 2, {1}),
    keepsOwn("g_ptr_array_new_null_terminated", 3, {1}),
    keepsOwn("g_ptr_array_new_take", 3, {2}),
    keepsOwn("g_ptr_array_new_take_null_terminated", 2, {1}),
    keepsOwn("g_ptr_array_new_from_array", 5, {4}),
    keepsOwn("g_ptr_array_new_from_null_terminated_array", 4, {3}),
    keepsOwn("g_ptr_array_set_free_func", 2, {1}),
    keepsOwn("g_hash_table_new", 2, {0, 1}),
    keepsOwn("g_hash_table_new_full", 4, {0, 1, 2, 3}),
    keepsOwn("g_tree_new", 1, {0}),
    keepsOwn("g_tree_new_with_data", 2, {0}),
    keepsOwn("g_tree_new_full", 4, {0, 2, 3}),
    keepsOwn("g_async_queue_new_full", 1, {0}),
    keepsOwn("g_sequence_new", 1, {0}),
};

// A hook, made ready for this process.
struct Target {
  const Hook* hook = nullptr;
  void* original = nullptr;
  ffi_cif cif{};
  std::array<ffi_type*, GuardedCall::kMaxArity> parameters{};
};

// Under the link lock.
Target* findTarget(std::string_view name) {
  static auto* const targets = new std::unordered_map<std::string_view, Target>;
  if (targets->empty()) {
    for (const Hook& hook : kHooks) (*targets)[hook.name].hook = &hook;
  }
  const auto found = name.substr(0, 2) == "g_" ? targets->find(name) : targets->end();
  if (found == targets->end()) return nullptr;

  Target& target = found->second;
  if (target.original == nullptr) {
    target.parameters.fill(&ffi_type_pointer);
    ffi_prep_cif(&target.cif, FFI_DEFAULT_ABI, target.hook->arity, &ffi_type_pointer,
                 target.parameters.data());
    target.original = linkedSymbol(target.hook->name);  // null on a GLib that lacks it
  }
  return target.original != nullptr ? &target : nullptr;
}

// Each library has thunks of its own, because a return address does not tell who made a tail call.
struct Thunk {
  ffi_closure closure;
  const Target* target;
  Image* caller;
};

void enter(ffi_cif* cif, void* result, void** arguments, void* data) noexcept {
  const Thunk& thunk = *static_cast<Thunk*>(data);
  GuardedCall call{*thunk.target->hook, *thunk.caller, thunk.target->original, {}};
  for (unsigned index = 0; index < cif->nargs; index++) {
    call.words[index] = *static_cast<Word*>(arguments[index]);
  }
  *static_cast<Word*>(result) = call.hook.serve(call);
}

void* thunkFor(Image& caller, Target& target) {
  void*& code = caller.thunks[&target];
  if (code != nullptr) return code;
  void* address = nullptr;
  auto* thunk = static_cast<Thunk*>(ffi_closure_alloc(sizeof(Thunk), &address));
  if (thunk == nullptr) throw std::system_error(std::make_error_code(std::errc::not_enough_memory));
  thunk->target = &target;
  thunk->caller = &caller;
  ffi_prep_closure_loc(&thunk->closure, &target.cif, enter, thunk, address);
  code = address;
  return code;
}

}  // namespace

// On both of our architectures, a function ignores the words beyond its own.
Word GuardedCall::forward() const {
  const auto function =
      reinterpret_cast<Word (*)(Word, Word, Word, Word, Word, Word, Word, Word, Word)>(original);
  return function(words[0], words[1], words[2], words[3], words[4], words[5], words[6], words[7],
                  words[8]);
}

void guard(Image& image) {
  if (image.isExempt) return;
  platform::rebindImports(image.library, [&](const char* name) -> void* {
    Target* target = findTarget(name);
    if (target == nullptr) return nullptr;
    // Such a library is a framework, as GIO is, and calls these too often to go through us.
    const auto serve = target->hook->serve;
    if ((serve == keepMapped || serve == keepCallerMapped) && image.library.isNeverUnmapped())
      return nullptr;
    return thunkFor(image, *target);
  });
}

bool wasMadeResident(GModule* module) { return residentModules().count(module) != 0; }

}  // namespace core
