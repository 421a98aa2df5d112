#include "platform/imports.h"

#include <dlfcn.h>

#include <algorithm>

#include "platform/linux/mapped.h"

namespace platform {
namespace {

// The dynamic linker adds the library's base to a symbol's value, and the sum may wrap around.
void redirectSymbol(const Redirection& redirection) {
  const std::optional<MappedLibrary> library = libraryAt(redirection.original);
  if (!library) return;
  std::vector<WordChange> changes;
  for (Elf64_Sym* symbol : definitionsOf(*library, redirection.name)) {
    const uintptr_t value = reinterpret_cast<uintptr_t>(redirection.hook) - library->bias;
    changes.push_back(
        {reinterpret_cast<void**>(&symbol->st_value), reinterpret_cast<void*>(value)});
  }
  writeWords(*library, changes);
}

bool startsWith(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

}  // namespace

void redirectExports(const std::vector<Redirection>& redirections) {
  // Where imports are bound on first use, these libraries would find the hooks from now on.
  const auto keepOriginals = [&](const void* inside) {
    const std::optional<MappedLibrary> library = libraryAt(inside);
    const auto originalOf = [&](std::string_view name) -> void* {
      for (const Redirection& it : redirections) {
        if (it.name == name) return it.original;
      }
      return nullptr;
    };
    if (library) rebindImports(*library, originalOf, /*withOwnSymbols=*/true);
    return library.value_or(MappedLibrary{});
  };
  const MappedLibrary addon = keepOriginals(reinterpret_cast<void*>(redirectSymbol));
  MappedLibrary exporter;
  for (const Redirection& redirection : redirections) {
    if (!exporter.contains(redirection.original)) exporter = keepOriginals(redirection.original);
    redirectSymbol(redirection);
  }

  // This waits for a load that another thread is in the middle of. Later ones find the hooks.
  Dl_info unused{};
  dladdr(reinterpret_cast<void*>(redirectSymbol), &unused);
  forEachLibrary([&](const MappedLibrary& library) {
    if (library.base == addon.base) return;
    std::vector<WordChange> changes;
    forEachSlot(library, [&](const Slot& slot) {
      const void* value = slot.value();
      for (const Redirection& it : redirections) {
        if (it.original != value || library.contains(value)) continue;
        changes.push_back({slot.address, it.hook});
      }
    });
    writeWords(library, changes);
  });
}

void rebindImports(const MappedLibrary& library,
                   const std::function<void*(const char*)>& replacement, bool withOwnSymbols) {
  std::vector<WordChange> changes;
  forEachSlot(library, [&](const Slot& slot) {
    // The library may have set a variable to something else.
    if (slot.kind == Slot::Kind::Variable || (slot.isOwn() && !withOwnSymbols)) return;
    void* target = replacement(slot.name);
    if (target != nullptr && target != slot.value()) changes.push_back({slot.address, target});
  });
  writeWords(library, changes);
}

bool importsFrom(const MappedLibrary& user, const MappedLibrary& provider) {
  bool isFound = false;
  forEachSlot(user,
              [&](const Slot& slot) { isFound = isFound || provider.contains(slot.value()); });
  return isFound;
}

bool isHarmlessRuntimeImport(std::string_view name) {
  // glibc runs what __cxa_atexit() was given when it unmaps the library. __cxa_throw() is missing
  // because the exception, with its destructor, may outlive the call.
  constexpr std::string_view kNames =
      " __assert_fail __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc "
      "__cxa_allocate_exception"
      " __cxa_atexit __cxa_begin_catch __cxa_end_catch __cxa_finalize __cxa_free_exception"
      " __cxa_guard_abort __cxa_guard_acquire __cxa_guard_release __cxa_pure_virtual __cxa_rethrow"
      " __dynamic_cast __errno_location __fprintf_chk __getauxval __gmon_start__"
      " __gcc_personality_v0 __gxx_personality_v0 __libc_single_threaded __memcpy_chk __memmove_chk"
      " __memset_chk __printf_chk __snprintf_chk __sprintf_chk __stack_chk_fail __stack_chk_guard"
      " __strcpy_chk __tls_get_addr _Unwind_Resume _ZSt4cerr _ZSt4cout access bindtextdomain"
      " bind_textdomain_codeset clock_gettime close dcgettext dgettext getpid nanosleep open open64"
      " pthread_mutex_lock pthread_mutex_unlock pthread_self read setenv sleep stderr stdout usleep"
      " write ";
  constexpr std::string_view kPrefixes[] = {
      // Sanitizers, and scanf().
      "__asan_", "__tsan_", "__ubsan_", "__sanitizer_", "__isoc99_", "__isoc23_", "_ITM_",
      // new, delete, and the tables of C++'s classes.
      "_Znw", "_Zna", "_Zdl", "_Zda", "_ZTI", "_ZTS", "_ZTV",
      // std::string, and writing to a std::ostream.
      "_ZNSt7__cxx1112basic_string", "_ZNKSt7__cxx1112basic_string", "_ZNSaIcE",
      "_ZNSt8ios_base4Init", "_ZSt21ios_base_library_init", "_ZNSo", "_ZStlsI",
      "_ZSt16__ostream_insert", "_ZSt4endl", "_ZNKSt5ctypeIcE",
      // The standard exceptions.
      "_ZNSt9exception", "_ZNSt11logic_error", "_ZNSt13runtime_error", "_ZNSt16invalid_argument",
      "_ZNSt12out_of_range",
      // The insides of std::map and std::unordered_map.
      "_ZSt18_Rb_tree_", "_ZSt28_Rb_tree_", "_ZSt29_Rb_tree_", "_ZSt11_Hash_bytes",
      "_ZNKSt8__detail20_Prime_rehash_policy"};
  return kNames.find(" " + std::string(name) + " ") != std::string_view::npos ||
         std::any_of(std::begin(kPrefixes), std::end(kPrefixes),
                     [&](std::string_view it) { return startsWith(name, it); });
}

}  // namespace platform
