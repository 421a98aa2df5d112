// Calls between JavaScript and C. No exception may unwind through C, so each is parked in the
// innermost frame and thrown, or reported as uncaught, when that frame ends.
#pragma once

#include <napi.h>

#include <vector>

#include "binding/realm.h"
#include "core/base/owned.h"

namespace binding {

class Frame {
 public:
  explicit Frame(Realm& realm) : Frame(realm, realm.environment.thread) {}
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame() {
    thread_.nativeCall.store(outerCall_, std::memory_order_relaxed);
    realm_.environment.frame = outer_;
  }

  // Call inside a catch block. `origin` makes the error object if there is none yet.
  void parkCurrentException(Realm& origin) noexcept;

  // Ends a call from JavaScript: gives `result`, or throws in JavaScript what was parked.
  napi_value returnToJs(napi_value result) noexcept {
    if (G_LIKELY(!hasErrors() &&
                 thread_.queuedDuringCall.load(std::memory_order_relaxed) < call_)) {
      return result;
    }
    return returnSlowly(result);
  }

  // Ends work that no JavaScript called: what was parked becomes an uncaught exception.
  void reportUncaught() noexcept;

  // Everything parked so far as one error, or null.
  napi_value takeError() noexcept;

  // The typed arrays whose memory C is using, or null.
  void lendToC(const std::vector<napi_value>* arrays) { lent_ = arrays; }
  // Before JavaScript runs, which could otherwise transfer them to an owner that frees them.
  void protectLentArrays() {
    if (G_UNLIKELY(lent_ != nullptr)) markLentArrays();
  }

 private:
  // `thread` stays in a CPU register, where `thread_` would be read back after each atomic access.
  Frame(Realm& realm, core::ThreadState& thread)
      : realm_(realm),
        thread_(thread),
        outer_(std::exchange(realm.environment.frame, this)),
        outerCall_(thread.nativeCall.load(std::memory_order_relaxed)),
        call_(++thread.lastCall) {
    thread.nativeCall.store(call_, std::memory_order_relaxed);
    if (G_UNLIKELY(thread.mustWakeMainContext)) wakeMainContext();
  }

  bool hasErrors() const {
    return errors_ != nullptr || thread_.faults.load(std::memory_order_relaxed) != nullptr;
  }
  void wakeMainContext();
  void markLentArrays();
  void park(napi_value error) noexcept;
  napi_value returnSlowly(napi_value result) noexcept;

  Realm& realm_;
  core::ThreadState& thread_;
  Frame* const outer_;
  const guint64 outerCall_;
  const guint64 call_;
  napi_ref errors_ = nullptr;  // an array
  const std::vector<napi_value>* lent_ = nullptr;
};

// A handle scope that does not throw or abort, as Napi::HandleScope may.
class HandleScope {
 public:
  explicit HandleScope(napi_env env) : env_(env) { napi_open_handle_scope(env_, &scope_); }
  HandleScope(const HandleScope&) = delete;
  HandleScope& operator=(const HandleScope&) = delete;
  ~HandleScope() { napi_close_handle_scope(env_, scope_); }

 private:
  napi_env env_;
  napi_handle_scope scope_ = nullptr;
};

// The body of a function that JavaScript calls.
template <class Body>
napi_value runCall(Realm& realm, const Body& body) noexcept {
  Frame frame(realm);
  napi_value result = nullptr;
  try {
    result = body();
  } catch (...) {
    frame.parkCurrentException(realm);
  }
  return frame.returnToJs(result);
}

// Work that Node's event loop starts: a task or a finalizer.
template <class Body>
void runTask(Realm& realm, const Body& body) noexcept {
  const HandleScope scope(realm.env);
  Frame frame(realm);
  try {
    body();
  } catch (...) {
    frame.parkCurrentException(realm);
  }
  frame.reportUncaught();
}

// As runTask, where not Node but another event loop has called: microtasks run afterwards.
void runForeignTask(Realm& realm, const std::function<void()>& body) noexcept;

// Work on the JavaScript thread that C asks for, and that calls JavaScript.
template <class Body>
void enterJs(Realm& realm, const Body& body) noexcept {
  Environment& environment = realm.environment;
  if (G_UNLIKELY(environment.isExiting) && !environment.canRunJs()) return;
  const auto enter = [&] {
    std::atomic<guint64>& nativeCall = environment.thread.nativeCall;
    const guint64 interrupted = nativeCall.load(std::memory_order_relaxed);
    nativeCall.store(0, std::memory_order_relaxed);
    const HandleScope scope(realm.env);
    try {
      environment.frame->protectLentArrays();
      body();
    } catch (...) {
      environment.frame->parkCurrentException(realm);
    }
    nativeCall.store(interrupted, std::memory_order_relaxed);
  };
  if (G_LIKELY(environment.frame != nullptr)) {
    enter();
  } else {
    runForeignTask(realm, enter);
  }
}

}  // namespace binding
