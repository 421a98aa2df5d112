#include "binding/realm.h"

namespace binding {

Realm::Realm(Environment& owner, const Napi::Object& hooks)
    : environment(owner), env(owner.env), hooks_(owner.createReference(hooks, true)) {}

size_t Realm::nextStateIndex() {
  static size_t count = 0;  // only static initialisers call this
  return count++;
}

void Realm::addState(size_t index, std::shared_ptr<void> state) {
  if (index >= states_.size()) states_.resize(index + 1);
  states_[index] = state.get();
  statesByAge_.push_back(std::move(state));
}

Napi::Function Realm::hook(const Hook& which) const {
  napi_value hooks = nullptr;
  check(env, napi_get_reference_value(env, hooks_, &hooks));
  return Napi::Object(env, hooks).Get(which.name).As<Napi::Function>();
}

void Realm::clear() {
  while (!statesByAge_.empty()) statesByAge_.pop_back();
}

}  // namespace binding
