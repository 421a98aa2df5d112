// The state of one JavaScript thread, the main one or a worker.
#pragma once

#include <napi.h>

#include <array>
#include <memory>
#include <unordered_set>
#include <vector>

#include "core/base/thread_state.h"
#include "core/loop/mailbox.h"
#include "platform/exit_handler.h"

namespace binding {

class Frame;
class Realm;

// Turns a failed Node-API call into a C++ exception.
[[noreturn]] void throwLastError(napi_env env);
inline void check(napi_env env, napi_status status) {
  if (G_UNLIKELY(status != napi_ok)) throwLastError(env);
}

class Environment {
 public:
  // `asyncResource` is what async_hooks shows for our wake-up handles.
  static Environment& of(Napi::Env env, const Napi::Object& asyncResource);

  // Null before the first realm is made. Not for finalizers, which Node may run after our clean-up.
  static Environment* find(napi_env env);

  Realm& addRealm(const Napi::Object& hooks);
  Realm& firstRealm() { return *realms_.front(); }

  // The process stays alive while there are more holds than releases.
  void hold();
  void releaseHold();
  bool isHeld() const { return holds_ > 0; }

  // False once the worker is being terminated. A blocking wait polls this in order to give up.
  bool canRunJs() const;

  // References that are deleted with the environment at the latest.
  napi_ref createReference(napi_value value, bool strong);
  void deleteReference(napi_ref reference);

  napi_env env;
  core::ThreadState& thread = core::ThreadState::current();
  std::shared_ptr<core::Mailbox> mailbox;
  Frame* frame = nullptr;  // the innermost
  // process.exit() has begun. It dismantles V8 and then runs C's exit handlers, on this thread.
  bool isExiting = false;

 private:
  Environment(Napi::Env jsEnv, const Napi::Object& asyncResource);
  ~Environment();

  void deliverTasks();

  // Node serves a thread-safe function up to 1,000 times in a row if it is called again meanwhile.
  // Waking two in turn lets timers and I/O run between deliveries.
  std::array<napi_threadsafe_function, 2> wakeHandles_{};
  size_t wakeCount_ = 0;  // under the mailbox's lock
  size_t holds_ = 0;
  bool closing_ = false;
  std::vector<std::unique_ptr<Realm>> realms_;
  std::unordered_set<napi_ref> references_;
  // exit() skips our clean-up, and C's exit handlers may join a thread that waits for JavaScript.
  const platform::ExitHandler onExit_{[this] {
    isExiting = true;
    mailbox->refuseSenders();
  }};
};

}  // namespace binding
