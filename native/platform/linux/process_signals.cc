// GLib's and Node's calls of sigaction() come here. While GLib watches a signal, the real handler
// is ours and calls theirs. When GLib stops watching, Node's latest wish comes into force.
#include "platform/process_signals.h"

#include <dlfcn.h>
#include <glib.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <mutex>

#include "platform/imports.h"

namespace platform {
namespace {

using Action = struct sigaction;
using Handler = void (*)(int);

struct SharedSignal {
  const int number;
  std::atomic<Handler> glib{nullptr};  // null while GLib does not watch it
  std::atomic<Handler> node{nullptr};
  Action withoutGLib{};
};

// Those of g_unix_signal_source_new(), and that of a child watch that has no pidfd.
std::array<SharedSignal, 7> signals{
    {{SIGHUP}, {SIGINT}, {SIGTERM}, {SIGUSR1}, {SIGUSR2}, {SIGWINCH}, {SIGCHLD}}};
std::mutex mutex;
pid_t process = 0;

SharedSignal* find(int number) {
  const auto found = std::find_if(signals.begin(), signals.end(),
                                  [&](const SharedSignal& each) { return each.number == number; });
  return found == signals.end() ? nullptr : &*found;
}

void onSignal(int number) {
  const SharedSignal& shared = *find(number);
  if (const Handler glib = shared.glib) glib(number);
  if (const Handler node = shared.node) node(number);
}

bool isHandler(const Action& action) {
  return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

// Only libuv's handler, which serves process.on() and child processes, has SA_RESTART alone. Node's
// others are its default actions: they end the process or start the inspector. A watch replaces
// them.
void setActionWithoutGLib(SharedSignal& shared, const Action& action) {
  const unsigned flags = action.sa_flags & (SA_RESTART | SA_RESETHAND | SA_SIGINFO);
  shared.withoutGLib = action;
  shared.node = isHandler(action) && flags == SA_RESTART ? action.sa_handler : nullptr;
}

int startSharing(SharedSignal& shared, Handler glib, const Action& withoutGLib) {
  setActionWithoutGLib(shared, withoutGLib);
  shared.glib = glib;
  Action ours{};
  ours.sa_handler = onSignal;
  ours.sa_flags = SA_RESTART | SA_ONSTACK;
  sigfillset(&ours.sa_mask);  // libuv's handler takes a lock
  return sigaction(shared.number, &ours, nullptr);
}

// Null if the call is none of our business. After fork() the mutex may be locked for good.
SharedSignal* concerned(int number, const Action* action) {
  return action != nullptr && getpid() == process ? find(number) : nullptr;
}

int sigactionOfGLib(int number, const Action* action, Action* old) {
  SharedSignal* shared = concerned(number, action);
  if (shared == nullptr) return sigaction(number, action, old);

  const std::lock_guard lock(mutex);
  Action present{};
  sigaction(number, nullptr, &present);
  if (old != nullptr) *old = present;
  if (shared->glib == nullptr) {
    return isHandler(*action) ? startSharing(*shared, action->sa_handler, present)
                              : sigaction(number, action, nullptr);
  }
  if (isHandler(*action)) {
    shared->glib = action->sa_handler;
    return 0;
  }
  shared->glib = nullptr;
  return sigaction(number, &shared->withoutGLib, nullptr);
}

int sigactionOfNode(int number, const Action* action, Action* old) {
  SharedSignal* shared = concerned(number, action);
  if (shared == nullptr) return sigaction(number, action, old);

  const std::lock_guard lock(mutex);
  if (shared->glib == nullptr) return sigaction(number, action, old);
  const Action previous = shared->withoutGLib;
  setActionWithoutGLib(*shared, *action);
  if (old != nullptr) *old = previous;
  return 0;
}

void rebindSigaction(const MappedLibrary& library, decltype(sigactionOfNode)* hook) {
  rebindImports(library, [&](std::string_view name) {
    return name == "sigaction" ? reinterpret_cast<void*>(hook) : nullptr;
  });
}

// Another binding of GLib may have been here before us.
void adoptWatches(const MappedLibrary& glib) {
  const std::lock_guard lock(mutex);
  for (SharedSignal& shared : signals) {
    Action present{};
    sigaction(shared.number, nullptr, &present);
    if (glib.contains(reinterpret_cast<void*>(present.sa_handler))) {
      startSharing(shared, present.sa_handler, {});
    }
  }
}

}  // namespace

void shareProcessSignals() {
  // A string, since the address of one of GLib's functions could be a hook's.
  const std::optional<MappedLibrary> glib = libraryAt(glib_check_version(0, 0, 0));
  // libuv is part of the program, or a library of its own.
  const std::optional<MappedLibrary> libuv = libraryAt(dlsym(RTLD_DEFAULT, "uv_signal_start"));
  if (!glib) return;
  process = getpid();
  rebindSigaction(libuv ? *libuv : Handle::program().mapped(), sigactionOfNode);
  rebindSigaction(*glib, sigactionOfGLib);
  adoptWatches(*glib);
}

}  // namespace platform
