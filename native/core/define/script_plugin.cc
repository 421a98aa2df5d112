#include "core/define/script_plugin.h"

#include <algorithm>

#include "core/base/shared_record.h"
#include "core/loader/type_claims.h"

namespace core::define {
namespace {

const GTypePluginClass* moduleMethods = nullptr;  // GLib's own

// Each copy of the addon has its own, like its types.
GQuark stateKey() {
  static const GQuark key = g_quark_from_string(
      ("gobject-host/script@" + std::to_string(reinterpret_cast<guintptr>(&moduleMethods)))
          .c_str());
  return key;
}

struct Copies {
  static constexpr const char* kName = "script-plugins-1";
  std::atomic<guint> count;
};

std::string nameForThisCopy(const char* name) {
  static const guint number = ++sharedRecord<Copies>().count;
  return number == 1 ? name : name + ("+" + std::to_string(number));
}

// For a parent whose data GLib holds, as it does while it completes a child.
StructSizes loadedSizes(GType type) {
  if (GTypePlugin* plugin = g_type_get_plugin(type)) {
    GTypeInfo info{};
    GTypeValueTable values{};
    g_type_plugin_complete_type_info(plugin, type, &info, &values);
    return {info.class_size, info.instance_size};
  }
  return sizesOf(type);
}

const Content& storeEmptyContent(GType type, GType interface) {
  auto content = std::make_unique<Content>();
  if (interface == G_TYPE_INVALID) content->sizes = loadedSizes(g_type_parent(type));
  if (G_TYPE_IS_ENUM(type)) content->members.push_back({"NONE", "none", 0});
  return storeContent(contentKey(g_type_name(type), interface), std::move(content));
}

// A closed mailbox drops a task at once, and unread.
bool isClosed(Mailbox& mailbox) {
  const auto isRead = std::make_shared<std::atomic<bool>>(false);
  mailbox.post([isRead] { *isRead = true; });
  return isRead.use_count() == 1 && !*isRead;
}

// Without the guard of a static variable: that would be held while GLib takes its class lock.
GType registerOnce(std::atomic<GType>& known, const char* name, GType parent,
                   GClassInitFunc initializeClass, GInterfaceInitFunc initializeInterface) {
  static std::atomic<guint> attempts{0};
  if (known != G_TYPE_INVALID) return known;
  const StructSizes sizes = sizesOf(parent);
  std::string unique = nameForThisCopy(name);
  GType type = G_TYPE_INVALID;
  {
    const StateLock lock = lockState();
    if (g_type_from_name(unique.c_str()) != G_TYPE_INVALID) {
      unique += "-" + std::to_string(++attempts);
    }
    type = g_type_register_static_simple(parent, unique.c_str(), sizes.classSize, initializeClass,
                                         sizes.instanceSize, nullptr, G_TYPE_FLAG_FINAL);
  }
  const GInterfaceInfo info = {initializeInterface, nullptr, nullptr};
  g_type_add_interface_static(type, G_TYPE_TYPE_PLUGIN, &info);
  GType winner = G_TYPE_INVALID;
  return known.compare_exchange_strong(winner, type) ? type : winner;
}

}  // namespace

GType ScriptPlugin::moduleType() {
  static std::atomic<GType> type{G_TYPE_INVALID};
  return registerOnce(type, "GObjectHostScriptModule", G_TYPE_TYPE_MODULE, initializeModuleClass,
                      initializeInterface);
}

GType ScriptPlugin::pluginType() {
  static std::atomic<GType> type{G_TYPE_INVALID};
  return registerOnce(type, "GObjectHostScriptPlugin", G_TYPE_OBJECT, nullptr, initializeInterface);
}

OwnedObject ScriptPlugin::make(GType type, Script script) {
  OwnedObject object(G_OBJECT(g_object_new(type, nullptr)));
  g_object_set_qdata_full(object.get(), stateKey(),
                          new ScriptPlugin(object.get(), std::move(script)),
                          [](gpointer self) { delete static_cast<ScriptPlugin*>(self); });
  return object;
}

OwnedObject ScriptPlugin::makeModule(const std::string& name, Script script) {
  OwnedObject object = make(moduleType(), std::move(script));
  g_type_module_set_name(G_TYPE_MODULE(object.get()), name.c_str());
  return object;
}

OwnedObject ScriptPlugin::makePlugin(Script script) {
  return make(pluginType(), std::move(script));
}

ScriptPlugin* ScriptPlugin::of(gpointer plugin) {
  if (!G_IS_OBJECT(plugin)) return nullptr;
  return static_cast<ScriptPlugin*>(g_object_get_qdata(G_OBJECT(plugin), stateKey()));
}

std::string ScriptPlugin::subject() const {
  if (!isModule()) return "a GTypePlugin";
  const char* name = G_TYPE_MODULE(object_)->name;
  return std::string("the GTypeModule '") + (name != nullptr ? name : "") + "'";
}

void ScriptPlugin::standIn(GTypePlugin* plugin, GTypePlugin* original) {
  ScriptPlugin* server = of(plugin);
  ScriptPlugin* known = of(original);
  if (server == nullptr || known == nullptr) return;
  const std::lock_guard lock(known->mutex_);
  std::vector<ScriptPlugin*>& servers = known->servers_;
  if (std::find(servers.begin(), servers.end(), server) != servers.end()) return;
  // Never released, since another thread may be using whatever server() has once given.
  static_cast<void>(refObject(server->object_).release());
  servers.erase(std::remove_if(servers.begin(), servers.end(),
                               [](ScriptPlugin* each) { return !*each->script_.isAlive; }),
                servers.end());
  for (ScriptPlugin*& each : servers) {
    if (each->script_.mailbox != server->script_.mailbox) continue;
    each = server;
    return;
  }
  servers.push_back(server);
}

ScriptPlugin& ScriptPlugin::server() {
  const std::lock_guard lock(mutex_);
  ScriptPlugin* earliest = nullptr;
  for (ScriptPlugin* each : servers_) {
    if (each->isHere()) return *each;
    if (earliest == nullptr && *each->script_.isAlive) earliest = each;
  }
  return earliest != nullptr ? *earliest : *this;
}

Verdict ScriptPlugin::ask(std::function<Verdict()> work, const Verdict& ifGone) {
  if (isHere()) return work();
  const auto verdict = std::make_shared<Verdict>();
  const std::shared_ptr<GObject> keepAlive = refObject(object_);
  if (script_.mailbox->ask([verdict, keepAlive, work = std::move(work)] { *verdict = work(); },
                           subject())) {
    const bool hasEnded = *verdict && g_str_equal((*verdict)->what(), threadEnded().what());
    return hasEnded ? ifGone : *verdict;
  }
  if (isClosed(*script_.mailbox)) return ifGone;
  return invalidState("The thread of " + subject() +
                      " did not answer, because it is inside a native call. Use the type on that "
                      "thread first.");
}

void ScriptPlugin::tell(std::function<void()> work) {
  if (isHere()) return work();
  const std::shared_ptr<GObject> keepAlive = refObject(object_);
  script_.mailbox->post([keepAlive, work = std::move(work)] { work(); });
}

Verdict ScriptPlugin::useHere() {
  if (!isModule()) return script_.serve(Request::Use, G_TYPE_INVALID, G_TYPE_INVALID);
  GTypeModule* module = G_TYPE_MODULE(object_);
  loadFailure_.reset();
  if (g_type_module_use(module)) {
    module->use_count += std::exchange(owedUses_, 0);
    return std::nullopt;
  }
  // What load() took before it failed must not make the module count as loaded.
  owedUses_ += std::exchange(module->use_count, 0);
  return loadFailure_.value_or(Failure(
      "ERR_PLUGIN_INIT", "C code no longer registers all its types with " + subject() + "."));
}

void ScriptPlugin::unuseHere() {
  if (!isModule()) {
    script_.serve(Request::Unuse, G_TYPE_INVALID, G_TYPE_INVALID);
  } else if (G_TYPE_MODULE(object_)->use_count > 0) {
    g_type_module_unuse(G_TYPE_MODULE(object_));
  } else if (owedUses_ > 0) {
    owedUses_--;
  }
}

// GLib aborts if a type gets its data while GLib is asking a plugin for it.
Verdict ScriptPlugin::checkNotReentered(GType type, GType interface) const {
  if (usesByGLibInProgress_ == 0 && completing_.count({type, interface}) == 0) return std::nullopt;
  return invalidState(std::string(g_type_name(type)) +
                      " cannot be used while GLib is waiting for " + subject() +
                      " to provide it. Use it after that method has returned.");
}

Verdict ScriptPlugin::completeHere(GType type, GType interface) {
  if (findContent(contentKey(g_type_name(type), interface)) != nullptr) return std::nullopt;
  if (!completing_.emplace(type, interface).second) return checkNotReentered(type, interface);
  const ScopeExit done([&] { completing_.erase({type, interface}); });
  return script_.serve(Request::Complete, type, interface);
}

Verdict ScriptPlugin::complete(GType type, GType interface) {
  if (findContent(contentKey(g_type_name(type), interface)) != nullptr) return std::nullopt;
  return ask([=] { return completeHere(type, interface); },
             invalidState(std::string("The thread whose GTypePlugin was to complete ") +
                          g_type_name(type) + " has ended. Register the type again in this one."));
}

bool ScriptPlugin::takePrepaidUse() {
  int count = prepaidUses_;
  while (count > 0 && !prepaidUses_.compare_exchange_weak(count, count - 1)) {
  }
  return count > 0;
}

std::shared_ptr<void> ScriptPlugin::use(GType type, GType interface) {
  const bool isForType = type != G_TYPE_INVALID;
  ScriptPlugin* self = isForType ? &server() : this;
  Verdict failure = self->ask(
      [=] {
        const Verdict refusal = isForType ? self->checkNotReentered(type, interface) : Verdict();
        return refusal ? refusal : self->useHere();
      },
      std::nullopt);
  if (failure) throw Failure(*failure);

  const bool isPrepaid = isForType && !isModule();
  if (isPrepaid) self->prepaidUses_++;
  std::shared_ptr<void> use(refObject(self->object_).release(), [=](gpointer object) {
    if (!isPrepaid || self->takePrepaidUse()) self->tell([self] { self->unuseHere(); });
    g_object_unref(object);
  });
  if (isPrepaid) failure = self->complete(type, interface);
  if (failure) throw Failure(*failure);
  return use;
}

// GLib cannot be told "no". It gets the content all the same, and JavaScript gets the error.
void ScriptPlugin::useForGLib() {
  if (takePrepaidUse()) return;
  tell([this] {
    const bool isFirst = !isModule() || G_TYPE_MODULE(object_)->use_count == 0;
    usesByGLibInProgress_ += static_cast<int>(isFirst);
    const Verdict failure = useHere();
    usesByGLibInProgress_ -= static_cast<int>(isFirst);
    if (!failure) return;
    owedUses_++;
    ThreadState::current().reportFault(*failure);
  });
}

const Content& ScriptPlugin::contentForGLib(GType type, GType interface) {
  if (const Verdict failure = server().complete(type, interface)) {
    ThreadState::current().reportFault(*failure);
    const StateLock lock = lockState();
    spoilType(type, {failure->code(), std::string("The type '") + g_type_name(type) +
                                          "' cannot be used until the process restarts, because C "
                                          "code needed it when its plugin could not complete it. " +
                                          failure->what()});
  }
  const Content* content = findContent(contentKey(g_type_name(type), interface));
  return content != nullptr ? *content : storeEmptyContent(type, interface);
}

// These serve C code that calls g_type_module_use() itself, as well as useHere().
void ScriptPlugin::initializeModuleClass(gpointer klass, gpointer) {
  auto& methods = *static_cast<GTypeModuleClass*>(klass);
  // A module that C has given a type lasts for ever. GLib sees to that too, but with a warning.
  methods.parent_class.dispose = [](GObject* object) {
    const GTypeModule* module = G_TYPE_MODULE(object);
    if (module->type_infos != nullptr || module->interface_infos != nullptr) {
      g_object_ref(object);
    } else {
      G_OBJECT_CLASS(g_type_class_peek(G_TYPE_TYPE_MODULE))->dispose(object);
    }
  };
  methods.load = [](GTypeModule* module) -> gboolean {
    ScriptPlugin* self = of(module);
    const auto load = [self] {
      Verdict failure = self->script_.serve(Request::Use, G_TYPE_INVALID, G_TYPE_INVALID);
      return self->loadFailure_ = std::move(failure);
    };
    return self != nullptr && !self->ask(load, std::nullopt);
  };
  methods.unload = [](GTypeModule* module) {
    if (ScriptPlugin* self = of(module)) {
      self->tell([self] { self->script_.serve(Request::Unuse, G_TYPE_INVALID, G_TYPE_INVALID); });
    }
  };
}

// An instance that C has made by the type's name has no script, and provides nothing.
void ScriptPlugin::initializeInterface(gpointer vtable, gpointer) {
  if (gpointer inherited = g_type_interface_peek_parent(vtable)) {
    moduleMethods = static_cast<GTypePluginClass*>(inherited);
  }
  auto& methods = *static_cast<GTypePluginClass*>(vtable);
  methods.use_plugin = [](GTypePlugin* plugin) {
    if (ScriptPlugin* self = of(plugin)) self->server().useForGLib();
  };
  methods.unuse_plugin = [](GTypePlugin* plugin) {
    if (of(plugin) == nullptr) return;
    ScriptPlugin* self = &of(plugin)->server();
    self->tell([self] { self->unuseHere(); });
  };
  // A module's load() may have handed it to C code, whose types GLib's own methods know.
  methods.complete_type_info = [](GTypePlugin* plugin, GType type, GTypeInfo* info,
                                  GTypeValueTable* values) {
    if (g_type_get_plugin(type) != plugin) return;
    if (G_IS_TYPE_MODULE(plugin) && findContent(g_type_name(type)) == nullptr) {
      return moduleMethods->complete_type_info(plugin, type, info, values);
    }
    ScriptPlugin* self = of(plugin);
    *info =
        typeInfo(g_type_parent(type), self != nullptr ? self->contentForGLib(type, G_TYPE_INVALID)
                                                      : storeEmptyContent(type, G_TYPE_INVALID));
  };
  methods.complete_interface_info = [](GTypePlugin* plugin, GType type, GType interface,
                                       GInterfaceInfo* info) {
    if (g_type_interface_get_plugin(type, interface) != plugin) return;
    if (G_IS_TYPE_MODULE(plugin) &&
        findContent(contentKey(g_type_name(type), interface)) == nullptr) {
      return moduleMethods->complete_interface_info(plugin, type, interface, info);
    }
    if (ScriptPlugin* self = of(plugin))
      *info = interfaceInfo(self->contentForGLib(type, interface));
  };
}

}  // namespace core::define
