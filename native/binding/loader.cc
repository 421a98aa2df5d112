// Libraries, plugins and type modules. The TypeScript side is lib/native/loader.ts.
#include <gmodule.h>

#include <optional>
#include <vector>

#include "binding/job.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "binding/type_table.h"
#include "binding/wrappers.h"
#include "core/base/symbol.h"
#include "core/loader/library_file.h"
#include "core/loader/loader_api.h"
#include "core/object/type_use.h"
#include "platform/file.h"
#include "platform/linker.h"

namespace binding {
namespace {

using core::callLoader;
using core::loader;
using core::LoaderApi;

// A caller's share in a library: from GModule.open(), or through its use of a plugin. Being
// collected neither closes nor unloads anything, since the caller may rely on the library's
// effects.
struct Opening {
  Opening() = default;
  Opening(const Opening&) = delete;
  Opening& operator=(const Opening&) = delete;
  ~Opening() {
    if (plugin != nullptr && library != nullptr) g_free(loader().unusePlugin(plugin, FALSE));
  }

  core::Library* library = nullptr;  // null once given up
  core::Plugin* plugin = nullptr;
};

core::Library* libraryFromJs(const Napi::Value& value) {
  core::Library* library = resourceFromJs<Opening>(value)->library;
  if (library == nullptr) throw core::invalidState("The module is closed. Open it again.");
  return library;
}

std::string nameFromJs(const Napi::Value& value) {
  std::string name = stringFromJs(value);
  if (name.empty()) throw core::invalidValue("Expected the name of a file, got an empty string.");
  return name;
}

// Runs `work` here, or on the pool if a settle function is given.
Napi::Value runOrStart(const Call& call, const Napi::Value& settle, std::function<Outcome()> work) {
  if (settle.IsUndefined()) return work()(call.realm);
  startJob(call.realm, settle, std::move(work));
  return {};
}

// open(name | null, flags)
Napi::Value open(const Call& call) {
  const auto name = call[0].IsNull() ? std::nullopt : std::optional(nameFromJs(call[0]));
  const guint flags = uint32FromJs(call[1]);
  const auto opening = std::make_shared<Opening>();
  opening->library = callLoader(&LoaderApi::openLibrary, name ? name->c_str() : nullptr, flags);
  return resourceToJs(call.env, opening);
}

Napi::Value close(const Call& call) {
  const auto opening = resourceFromJs<Opening>(call[0]);
  if (opening->plugin == nullptr && opening->library != nullptr) {
    loader().closeLibrary(std::exchange(opening->library, nullptr));
  }
  return {};
}

Napi::Value makeResident(const Call& call) {
  loader().makeResident(libraryFromJs(call[0]));
  return {};
}

Napi::Value isResident(const Call& call) {
  return Napi::Boolean::New(call.env, loader().isResident(libraryFromJs(call[0])));
}

Napi::Value has(const Call& call) {
  const std::string name = stringFromJs(call[1]);
  const void* address = loader().findSymbol(libraryFromJs(call[0]), name.c_str(), nullptr);
  return Napi::Boolean::New(call.env, address != nullptr);
}

// symbol(opening, name): { resource, address, isFunction } or null
Napi::Value symbol(const Call& call) {
  const std::string name = stringFromJs(call[1]);
  core::Library* library = libraryFromJs(call[0]);
  core::Library* holder = nullptr;
  const auto found = std::make_shared<core::Symbol>();
  found->address = loader().findSymbol(library, name.c_str(), &holder);
  if (found->address == nullptr) return call.env.Null();
  found->keepMapped = std::shared_ptr<core::Library>(holder, loader().releaseSymbol);
  found->isRefused = loader().refusalFlag(holder);
  found->refuse = [](const core::Symbol& refused) {
    auto* owner = static_cast<core::Library*>(const_cast<void*>(refused.keepMapped.get()));
    callLoader(&LoaderApi::checkLibrary, owner);
  };
  found->checkUsable();

  Napi::Object result = Napi::Object::New(call.env);
  result.Set("resource", resourceToJs(call.env, found));
  result.Set("address", Napi::BigInt::New(call.env, reinterpret_cast<uint64_t>(found->address)));
  result.Set("isFunction", platform::isFunction(found->address));
  return result;
}

// types(opening): { declaredName, index, isOwn }[], with those of its dependencies last
Napi::Value types(const Call& call) {
  struct Entry {
    const char* declaredName;
    GType type;
    bool isOwn;
  };
  std::vector<Entry> entries;
  const auto note = [](void* data, const char* declaredName, GType type, gboolean isOwn) {
    static_cast<std::vector<Entry>*>(data)->push_back({declaredName, type, isOwn != FALSE});
  };
  loader().forEachType(libraryFromJs(call[0]), note, &entries);

  Napi::Array list = Napi::Array::New(call.env);
  for (const Entry& entry : entries) {
    Napi::Object item = Napi::Object::New(call.env);
    item.Set("declaredName", entry.declaredName);
    item.Set("index", typeToJs(call.realm, entry.type));
    item.Set("isOwn", entry.isOwn);
    list.Set(list.Length(), item);
  }
  return list;
}

// exports(path, settle?): { functions, variables, needs }. None of the file's code runs.
Napi::Value exportsOf(const Call& call) {
  return runOrStart(call, call[1], [path = nameFromJs(call[0])]() -> Outcome {
    const core::LibraryFile file(path);
    std::vector<std::pair<std::string, bool>> symbols;
    symbols.reserve(file.parsed.exports.size());
    for (const auto& [name, isFunction] : file.parsed.exports)
      symbols.emplace_back(name, isFunction);
    std::vector<std::string> needs(file.parsed.needed.begin(), file.parsed.needed.end());
    return [symbols = std::move(symbols), needs = std::move(needs)](Realm& realm) {
      Napi::Array functions = Napi::Array::New(realm.env);
      Napi::Array variables = Napi::Array::New(realm.env);
      for (const auto& [name, isFunction] : symbols) {
        Napi::Array& list = isFunction ? functions : variables;
        list.Set(list.Length(), name);
      }
      Napi::Array libraries = Napi::Array::New(realm.env);
      for (const std::string& name : needs) libraries.Set(libraries.Length(), name);
      Napi::Object result = Napi::Object::New(realm.env);
      result.Set("needs", libraries);
      result.Set("functions", functions);
      result.Set("variables", variables);
      return result;
    };
  });
}

Napi::Value glibFolder(const Call& call) {
  const auto gobject = platform::libraryAt(platform::glibSymbol("g_type_name"));
  if (!gobject) throw core::invalidState("GObject's library cannot be found in this process.");
  return Napi::String::New(call.env, platform::folderOf(gobject->sourcePath()));
}

Napi::Value isRunning(const Call& call) {
  return Napi::Boolean::New(call.env, loader().isPluginRunning(nameFromJs(call[0]).c_str()));
}

// A load spec that owns its strings, which GLib's string chunk keeps in place.
class LoadSpecCopy {
 public:
  explicit LoadSpecCopy(const Napi::Object& loadSpec) {
    const Napi::Array preload = arrayFromJs(loadSpec.Get("preload"));
    for (uint32_t index = 0; index < preload.Length(); index++) {
      preload_.push_back(keep(nameFromJs(preload.Get(index))));
    }
    const Napi::Array arguments = arrayFromJs(loadSpec.Get("hostArguments"));
    for (uint32_t index = 0; index < arguments.Length(); index++) {
      const Napi::Object argument = recordFromJs(arguments.Get(index));
      const uint32_t kind = uint32FromJs(argument.Get("kind"));
      if (kind > core::kHostError || index >= core::kMaxHostArguments) {
        throw core::invalidValue("A host's function takes at most 6 arguments, of known kinds.");
      }
      arguments_.push_back({static_cast<core::HostArgumentKind>(kind), text(argument, "text"),
                            uint32FromJs(argument.Get("number"))});
    }
    data = {text(loadSpec, "convention"),
            text(loadSpec, "entry"),
            text(loadSpec, "shutdown"),
            uint32FromJs(loadSpec.Get("flags")),
            preload_.data(),
            static_cast<guint>(preload_.size()),
            text(loadSpec, "hostLibrary"),
            text(loadSpec, "hostFunction"),
            arguments_.data(),
            static_cast<guint>(arguments_.size())};
    if (*data.hostFunction != '\0') nameFromJs(loadSpec.Get("hostLibrary"));
  }

  core::LoadSpecData data{};

 private:
  const char* keep(const std::string& text) {
    return g_string_chunk_insert(strings_.get(), text.c_str());
  }
  const char* text(const Napi::Object& record, const char* key) {
    return keep(stringFromJs(record.Get(key)));
  }

  core::Owned<GStringChunk, g_string_chunk_free> strings_{g_string_chunk_new(256)};
  std::vector<const char*> preload_;
  std::vector<core::HostArgumentData> arguments_;
};

// From (path, load spec | null, flags) to { opening, convention, entry, typeModule, hostObject }.
Napi::Value usePlugin(const Call& call, const std::optional<std::string>& replaces,
                      const Napi::Value& settle) {
  const std::string path = nameFromJs(call[0]);
  const auto loadSpec =
      call[1].IsNull() ? nullptr : std::make_shared<LoadSpecCopy>(recordFromJs(call[1]));
  const guint flags = uint32FromJs(call[2]);
  return runOrStart(call, settle, [path, replaces, loadSpec, flags]() -> Outcome {
    const auto opening = std::make_shared<Opening>();
    core::PluginInfo info{};
    opening->plugin =
        callLoader(&LoaderApi::usePlugin, path.c_str(), replaces ? replaces->c_str() : nullptr,
                   loadSpec ? &loadSpec->data : nullptr, flags, &info);
    opening->library = info.library;
    return [opening, info](Realm& realm) {
      Napi::Object result = Napi::Object::New(realm.env);
      result.Set("opening", resourceToJs(realm.env, opening));
      result.Set("convention", info.convention);
      result.Set("entry", info.entry);
      result.Set("typeModule", objectToJs(realm, info.module));
      result.Set("hostObject",
                 Napi::BigInt::New(realm.env, reinterpret_cast<uint64_t>(info.hostObject)));
      return result;
    };
  });
}

// load(path, load spec | null, flags, settle?)
Napi::Value load(const Call& call) { return usePlugin(call, std::nullopt, call[3]); }

// reload(path, load spec, flags, runningPath)
Napi::Value reload(const Call& call) {
  return usePlugin(call, nameFromJs(call[3]), call.env.Undefined());
}

// unload(opening): the reason why the plugin is still mapped, or ''
Napi::Value unload(const Call& call) {
  const auto opening = resourceFromJs<Opening>(call[0]);
  if (opening->plugin == nullptr) throw core::invalidValue("Expected a plugin, got a module.");
  const bool hasUse = std::exchange(opening->library, nullptr) != nullptr;
  const core::OwnedString reason(hasUse ? loader().unusePlugin(opening->plugin, TRUE)
                                        : loader().whyStillMapped(opening->plugin));
  return stringToJs(call.env, reason.get());
}

core::Owned<GTypeModule, g_object_unref> typeModuleFromJs(const Call& call) {
  core::OwnedObject module = objectFromJs(call.realm, call[0], G_TYPE_TYPE_MODULE);
  return core::Owned<GTypeModule, g_object_unref>(G_TYPE_MODULE(module.release()));
}

Napi::Value typeModuleName(const Call& call) {
  return stringToJs(call.env, typeModuleFromJs(call)->name);
}

Napi::Value useCount(const Call& call) {
  return Napi::Number::New(call.env, g_atomic_int_get(&typeModuleFromJs(call)->use_count));
}

// use(handle): a resource whose disposal is the unuse
Napi::Value use(const Call& call) {
  return resourceToJs(call.env, std::make_shared<core::ModuleUse>(typeModuleFromJs(call).get()));
}

const Section section("loader", [](Exports& exports) {
  loader();  // registers GTypeModule, so that it can be asked for by name
  exports.object.Set("supported", g_module_supported() != FALSE);
  exports.add<glibFolder>("glibFolder");
  exports.add<open>("open");
  exports.add<close>("close");
  exports.add<makeResident>("makeResident");
  exports.add<isResident>("isResident");
  exports.add<has>("has");
  exports.add<symbol>("symbol");
  exports.add<types>("types");
  exports.add<exportsOf>("exports");
  exports.add<isRunning>("isRunning");
  exports.add<load>("load");
  exports.add<reload>("reload");
  exports.add<unload>("unload");
  exports.add<typeModuleName>("typeModuleName");
  exports.add<useCount>("useCount");
  exports.add<use>("use");
});

}  // namespace
}  // namespace binding
