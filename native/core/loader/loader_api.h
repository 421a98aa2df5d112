// The loader, as C functions. The first copy of the addon to ask for them serves every copy in the
// process, so there is one record of what is loaded and one set of locks, whatever their releases.
//
// A released layout never changes. A later release appends to LoaderApi, and checks `size` before
// it calls what it appended.
#pragma once

#include <glib-object.h>

#include <type_traits>

#include "core/base/failure.h"
#include "core/base/owned.h"

namespace core {

class Library;
class Plugin;

enum OpenFlags : guint { kOpenLazy = 1, kOpenGlobal = 2, kOpenRenames = 4 };

enum LoadSpecFlags : guint {
  kLoadSpecGlobal = 1,
  kLoadSpecEntryGivesBoolean = 2,
  kLoadSpecHostGivesModule = 4,
};

enum HostArgumentKind : guint { kHostNumber = 0, kHostText = 1, kHostFile = 2, kHostError = 3 };
constexpr guint kMaxHostArguments = 6;

struct HostArgumentData {
  HostArgumentKind kind;
  const char* text;
  gssize number;
};

// See load spec.h. A string that is not wanted is empty, never null.
struct LoadSpecData {
  const char* convention;
  const char* entry;
  const char* shutdown;
  guint flags;
  const char* const* preload;
  guint preloadCount;
  const char* hostLibrary;
  const char* hostFunction;
  const HostArgumentData* hostArguments;
  guint hostArgumentCount;
};

// Valid for as long as the caller has its use.
struct PluginInfo {
  const char* convention;
  const char* entry;
  Library* library;
  GTypeModule* module;
  void* hostObject;
};

// Called under a lock: it may only note what it is given. The name lasts for ever.
using VisitType = void (*)(void* data, const char* declaredName, GType type, gboolean isOwn);

// A function that can fail sets a GError whose domain is the code of a Failure.
struct LoaderApi {
  gsize size;

  // A null name is the program.
  Library* (*openLibrary)(const char* name, guint flags, GError**);
  void (*closeLibrary)(Library*);
  void (*makeResident)(Library*);
  gboolean (*isResident)(Library*);
  void (*forEachType)(Library*, VisitType, void* data);
  // Null if there is none. If `holder` is given, it keeps the symbol mapped until releaseSymbol.
  void* (*findSymbol)(Library*, const char* name, Library** holder);
  void (*releaseSymbol)(Library* holder);
  // A flag that lasts for ever, and is set while checkLibrary would fail for a conflict.
  const gint* (*refusalFlag)(Library*);
  void (*checkLibrary)(Library*, GError**);

  gboolean (*isPluginRunning)(const char* path);
  // `replaces` is null but for a reload, where it is the path of the running version.
  Plugin* (*usePlugin)(const char* path, const char* replaces, const LoadSpecData*, guint flags,
                       PluginInfo*, GError**);
  // These give the reason why it is still mapped, to be freed; it is empty if there is none.
  char* (*unusePlugin)(Plugin*, gboolean unload);
  char* (*whyStillMapped)(Plugin*);

  // For any GTypeModule. If a type is given, the module must provide it, or its interface.
  void (*useModule)(GTypeModule*, GType type, GType interface, GError**);
  void (*unuseModule)(GTypeModule*);
  void (*checkType)(GType, GError**);
};

// Puts the guard in place. Each realm calls it as it starts.
void startLoader();
const LoaderApi& loader();

// Calls a function of the loader whose last parameter is the error, and throws that.
template <class Function, class... Arguments>
auto callLoader(Function LoaderApi::*function, Arguments... arguments) {
  GError* error = nullptr;
  const auto throwError = [&] {
    const OwnedError owned(error);
    if (owned) throw Failure(g_quark_to_string(owned->domain), owned->message);
  };
  if constexpr (std::is_void_v<decltype((loader().*function)(arguments..., &error))>) {
    (loader().*function)(arguments..., &error);
    throwError();
  } else {
    auto result = (loader().*function)(arguments..., &error);
    throwError();
    return result;
  }
}

}  // namespace core
