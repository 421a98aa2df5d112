// A C function pointer that leads to a JavaScript function.
#pragma once

#include <ffi.h>

#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "binding/signature.h"

namespace binding {

// Once its JavaScript thread has ended, it returns zero.
class Callback {
 public:
  Callback(std::shared_ptr<const Signature> signature, Scope scope,
           std::shared_ptr<JsFunction> function);
  Callback(const Callback&) = delete;
  Callback& operator=(const Callback&) = delete;

  void* address() const { return address_; }

  // For the scopes that outlast the call: an async callback frees itself after it has run.
  static void handOver(std::unique_ptr<Callback> callback);

 private:
  static void onCall(ffi_cif*, void* result, void** args, void* self);
  core::Cell lend(Marshalled result);

  const std::shared_ptr<const Signature> signature_;
  const Scope scope_;
  const Callee callee_;
  void* address_ = nullptr;
  core::Owned<ffi_closure, ffi_closure_free> closure_;

  std::mutex mutex_;
  std::vector<std::pair<std::thread::id, Marshalled>> lent_;
};

}  // namespace binding
