// The state of one evaluation of the TypeScript layer. A thread usually has one, but Jest evaluates
// the layer anew for each test file while Node keeps the addon, and each needs its own classes.
#pragma once

#include <napi.h>

#include <atomic>
#include <initializer_list>
#include <memory>
#include <vector>

#include "binding/environment.h"
#include "binding/hooks.h"

namespace binding {

class Realm {
 public:
  Realm(Environment& owner, const Napi::Object& hooks);

  // This realm's one `State`, made from the realm on first use. States are destroyed newest first
  // when the thread ends, at which time JavaScript can no longer run.
  template <class State>
  State& state() {
    const size_t index = kStateIndex<State>;
    if (G_UNLIKELY(index >= states_.size() || states_[index] == nullptr)) {
      addState(index, std::make_shared<State>(*this));
    }
    return *static_cast<State*>(states_[index]);
  }

  // Calls a function that the TypeScript layer has provided through `provideHooks`.
  Napi::Value callHook(const Hook& which, std::initializer_list<napi_value> args) const {
    return hook(which).Call(args);
  }
  Napi::Function hook(const Hook& which) const;

  void clear();

  Environment& environment;
  const Napi::Env env;

 private:
  static size_t nextStateIndex();
  template <class State>
  static inline const size_t kStateIndex = nextStateIndex();

  void addState(size_t index, std::shared_ptr<void> state);

  napi_ref hooks_;
  std::vector<void*> states_;
  std::vector<std::shared_ptr<void>> statesByAge_;
};

}  // namespace binding
