// A GTypeModule or GTypePlugin whose methods are written in JavaScript.
//
// Only its own thread counts uses and runs those methods, so they need no lock, and GLib never
// waits for a module: what that has registered stays here as content. A plain plugin's content is
// asked for once. GLib has to wait for that only if C, on another thread, is the first to need it.
#pragma once

#include <glib-object.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "core/define/content.h"
#include "core/loop/mailbox.h"

namespace core::define {

// To a module, the first two mean load and unload.
enum class Request { Use = 0, Unuse = 1, Complete = 2 };
using Verdict = std::optional<Failure>;

// What `serve` answers if its thread was stopped before or while it ran.
inline Failure threadEnded() { return invalidState("The thread of a GTypePlugin has ended."); }

struct Script {
  std::shared_ptr<Mailbox> mailbox;
  std::shared_ptr<const std::atomic<bool>> isAlive;
  // On the mailbox's thread. For Complete it must store the content of the type or its interface.
  std::function<Verdict(Request, GType type, GType interface)> serve;
};

class ScriptPlugin {
 public:
  static OwnedObject makeModule(const std::string& name, Script script);
  static OwnedObject makePlugin(Script script);
  static GType moduleType();
  static GType pluginType();
  // Null for any other plugin, and for one of another copy of the addon.
  static ScriptPlugin* of(gpointer plugin);

  // `plugin` has registered what GLib knows as `original`'s, as happens in a second worker or Jest
  // file. From now on it is the one that its thread loads for those types.
  static void standIn(GTypePlugin* plugin, GTypePlugin* original);

  // A use, which lasts as long as the result. With a type, its content is there afterwards.
  std::shared_ptr<void> use(GType type, GType interface);

 private:
  ScriptPlugin(GObject* object, Script script) : object_(object), script_(std::move(script)) {}

  static OwnedObject make(GType type, Script script);
  static void initializeModuleClass(gpointer klass, gpointer);
  static void initializeInterface(gpointer vtable, gpointer);

  bool isModule() const { return G_IS_TYPE_MODULE(object_); }
  bool isHere() const { return script_.mailbox->isOwnThread(); }
  std::string subject() const;
  ScriptPlugin& server();

  // These run `work` on the own thread. ask() gives `ifGone` once that has ended.
  Verdict ask(std::function<Verdict()> work, const Verdict& ifGone);
  void tell(std::function<void()> work);

  Verdict useHere();
  void unuseHere();
  Verdict completeHere(GType type, GType interface);
  Verdict checkNotReentered(GType type, GType interface) const;
  Verdict complete(GType type, GType interface);

  bool takePrepaidUse();
  void useForGLib();
  const Content& contentForGLib(GType type, GType interface);

  GObject* const object_;
  const Script script_;
  // Uses that a plain plugin was told of ahead of GLib, whose own then takes the place of one.
  std::atomic<int> prepaidUses_{0};

  std::mutex mutex_;
  std::vector<ScriptPlugin*> servers_;  // one for each thread, the earliest first

  // The own thread's alone.
  Verdict loadFailure_;
  guint owedUses_ = 0;  // that GLib holds although the load failed
  int usesByGLibInProgress_ = 0;
  std::set<std::pair<GType, GType>> completing_;
};

}  // namespace core::define
