// Native work that ends in a promise. The TypeScript side is `promised()` in lib/native/addon.ts.
#pragma once

#include <napi.h>

#include <functional>
#include <memory>

#include "binding/js_function.h"

namespace binding {

// Runs on the JavaScript thread and gives the promise's value, or throws its error. It is dropped,
// on any thread, if the JavaScript thread has ended, so it must own all that it captures.
using Outcome = std::function<Napi::Value(Realm&)>;

// A promise that any thread can settle, once. It keeps the process alive until then.
class Pending {
 public:
  Pending(Realm& realm, const Napi::Value& settleFunction);
  void settle(Outcome outcome) const;

 private:
  std::shared_ptr<JsFunction> settle_;
};

// Runs `work` on the pool. What it throws, and faults reported on its thread, reject the promise.
void startJob(Realm& realm, const Napi::Value& settleFunction, std::function<Outcome()> work);

}  // namespace binding
