#include "core/value/trampoline.h"

#include <map>

#include "core/base/failure.h"
#include "core/base/never_freed.h"
#include "core/base/owned.h"
#include "core/value/call_interface.h"

namespace core {

Trampoline::Pool& Trampoline::Pool::named(const std::string& signature, ffi_cif* interface) {
  struct Known {
    std::mutex mutex;
    std::map<std::string, Pool> bySignature;
  };
  static auto* const known = new Known();
  const std::lock_guard lock(known->mutex);
  return known->bySignature.try_emplace(signature, interface).first->second;
}

Trampoline::Pool& Trampoline::Pool::ofDestroyNotifies() {
  static Pool& pool =
      named("GDestroyNotify", callInterface({Kind::Void, {}}, {{Kind::Pointer, {}}}));
  return pool;
}

Trampoline& Trampoline::Pool::take(std::shared_ptr<Target> target) {
  Trampoline* trampoline = nullptr;
  {
    const std::lock_guard lock(mutex_);
    if (idle_.size() > kQuarantine) {
      trampoline = idle_.front();
      idle_.pop_front();
    }
  }
  if (trampoline == nullptr) {
    trampoline = new Trampoline(*this);
    markNeverFreed(trampoline);
  }
  const std::lock_guard lock(trampoline->mutex_);
  trampoline->target_.swap(target);
  return *trampoline;
}

Trampoline::Trampoline(Pool& pool) : pool_(pool) {
  Owned<ffi_closure, ffi_closure_free> closure(
      static_cast<ffi_closure*>(ffi_closure_alloc(sizeof(ffi_closure), &address_)));
  if (!closure ||
      ffi_prep_closure_loc(closure.get(), pool.interface_, onCall, this, address_) != FFI_OK) {
    throw invalidState("libffi could not get executable memory for a callback.");
  }
  static_cast<void>(closure.release());
}

void Trampoline::giveBack() {
  const std::lock_guard lock(pool_.mutex_);
  pool_.idle_.push_back(this);
}

void Trampoline::onCall(ffi_cif*, void* result, void** args, void* self) {
  auto& trampoline = *static_cast<Trampoline*>(self);
  std::unique_lock lock(trampoline.mutex_);
  const std::shared_ptr<Target> target = trampoline.target_;
  lock.unlock();
  target->onCall(result, args);
}

}  // namespace core
