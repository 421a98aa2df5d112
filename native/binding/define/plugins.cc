// What GLib's type system calls in JavaScript: modules, plugins and interface checks.
#include <map>
#include <mutex>

#include "binding/define/method.h"
#include "binding/resource.h"
#include "binding/type_table.h"
#include "core/define/script_plugin.h"

namespace binding {
namespace {

namespace define = core::define;

// `serve` takes (request, type, interface) and returns null, or the [code, message] of a failure.
define::Script scriptFor(Realm& realm, const Napi::Value& serve) {
  const auto function = std::make_shared<JsFunction>(realm, serve, JsFunction::Hold::Weak);
  const auto run = [function](define::Request request, GType type, GType interface) {
    define::Verdict verdict = core::invalidState(
        "A GTypePlugin could not be asked, because it has been released. Keep it for as long as "
        "its types are needed.");
    Realm& own = function->realm();
    enterJs(own, [&] {
      const napi_value args[] = {Napi::Number::New(own.env, static_cast<int>(request)),
                                 typeToJs(own, type), typeToJs(own, interface)};
      const Napi::Value answer(own.env, function->call(std::size(args), args));
      if (answer.IsEmpty()) return;
      if (answer.IsNull()) return verdict.reset();
      const Napi::Array parts = arrayFromJs(answer);
      verdict.emplace(stringFromJs(parts[0U]), stringFromJs(parts[1U]));
    });
    return verdict && !own.environment.canRunJs() ? define::threadEnded() : verdict;
  };
  return {realm.environment.mailbox, realm.state<Liveness>().flag(), run};
}

// scriptType(isModule)
Napi::Value scriptType(const Call& call) {
  return typeToJs(call.realm, booleanFromJs(call[0]) ? define::ScriptPlugin::moduleType()
                                                     : define::ScriptPlugin::pluginType());
}

// makePlugin(wrapper, serve, module's name or null): the handle. The wrapper must hold `serve`.
Napi::Value makePlugin(const Call& call) {
  define::Script script = scriptFor(call.realm, call[1]);
  core::OwnedObject object =
      call[2].IsNull() ? define::ScriptPlugin::makePlugin(std::move(script))
                       : define::ScriptPlugin::makeModule(stringFromJs(call[2]), std::move(script));
  return Napi::Number::New(
      call.env, call.realm.state<Wrappers>().attach(std::move(object), recordFromJs(call[0])));
}

// usePlugin(handle), for a plugin that is no module: a resource whose disposal is the unuse.
Napi::Value usePlugin(const Call& call) {
  core::OwnedObject object = objectFromJs(call.realm, call[0], G_TYPE_TYPE_PLUGIN);
  const GTypePluginClass* methods = G_TYPE_PLUGIN_GET_CLASS(object.get());
  if (G_IS_TYPE_MODULE(object.get()) || methods->use_plugin == nullptr ||
      methods->unuse_plugin == nullptr) {
    throw core::invalidState(std::string(G_OBJECT_TYPE_NAME(object.get())) +
                             " cannot be used as a plain GTypePlugin.");
  }
  g_type_plugin_use(G_TYPE_PLUGIN(object.get()));
  return resourceToJs(call.env, std::shared_ptr<GObject>(object.release(), [](GObject* plugin) {
                        g_type_plugin_unuse(G_TYPE_PLUGIN(plugin));
                        g_object_unref(plugin);
                      }));
}

// GLib calls a check after it has let go of its list, so it is given a number and not an address.
class InterfaceCheck {
 public:
  explicit InterfaceCheck(std::shared_ptr<JsFunction> function) {
    {
      const std::lock_guard lock(all().mutex);
      id_ = ++all().lastId;
      all().functions.emplace(id_, std::move(function));
    }
    g_type_add_interface_check(GSIZE_TO_POINTER(id_), onCheck);
  }
  InterfaceCheck(const InterfaceCheck&) = delete;
  InterfaceCheck& operator=(const InterfaceCheck&) = delete;
  ~InterfaceCheck() {
    g_type_remove_interface_check(GSIZE_TO_POINTER(id_), onCheck);
    const std::shared_ptr<JsFunction> lastOwner = find(id_);
    const std::lock_guard lock(all().mutex);
    all().functions.erase(id_);
  }

 private:
  struct All {
    std::mutex mutex;
    gsize lastId = 0;
    std::map<gsize, std::shared_ptr<JsFunction>> functions;
  };

  static All& all() {
    static auto* const checks = new All;
    return *checks;
  }

  static std::shared_ptr<JsFunction> find(gsize id) {
    const std::lock_guard lock(all().mutex);
    const auto found = all().functions.find(id);
    return found == all().functions.end() ? nullptr : found->second;
  }

  // Under the class lock, with the class half made, so even the own thread is told later.
  static void onCheck(gpointer data, gpointer table) {
    const gsize id = GPOINTER_TO_SIZE(data);
    const std::shared_ptr<JsFunction> function = find(id);
    if (!function) return;
    const bool holds = function->mailbox().isOwnThread();
    if (holds) function->realm().environment.hold();
    function->mailbox().post([=, vtable = *static_cast<GTypeInterface*>(table)] {
      Realm& realm = function->realm();
      if (holds) realm.environment.releaseHold();
      if (!find(id)) return;
      enterJs(realm, [&] {
        const napi_value args[] = {typeToJs(realm, vtable.g_instance_type),
                                   typeToJs(realm, vtable.g_type)};
        function->call(std::size(args), args);
      });
    });
  }

  gsize id_;
};

Napi::Value addInterfaceCheck(const Call& call) {
  return resourceToJs(call.env, std::make_shared<InterfaceCheck>(
                                    std::make_shared<JsFunction>(call.realm, call[0])));
}

const Section section("type-plugin", [](Exports& exports) {
  exports.add<scriptType>("scriptType");
  exports.add<makePlugin>("makePlugin");
  exports.add<usePlugin>("usePlugin");
  exports.add<addInterfaceCheck>("addInterfaceCheck");
});

}  // namespace
}  // namespace binding
