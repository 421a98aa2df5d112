#include "binding/callback.h"

#include <algorithm>
#include <cstring>

#include "core/base/never_freed.h"

namespace binding {

Callback::Callback(std::shared_ptr<const Signature> signature, Scope scope,
                   std::shared_ptr<JsFunction> function)
    : signature_(std::move(signature)),
      scope_(scope),
      callee_({signature_, &signature_->asCallee}, std::move(function)),
      closure_(static_cast<ffi_closure*>(ffi_closure_alloc(sizeof(ffi_closure), &address_))) {
  if (!closure_ || ffi_prep_closure_loc(closure_.get(), signature_->interface, onCall, this,
                                        address_) != FFI_OK) {
    throw core::invalidState("libffi could not get executable memory for a callback.");
  }
}

void Callback::handOver(std::unique_ptr<Callback> callback) {
  core::markNeverFreed(callback.release());
}

// C does not free a transfer-none result, so it stays here: until the call ends if that is the
// scope, else until the same thread calls again.
core::Cell Callback::lend(Marshalled result) {
  const core::Cell cell = result.argument.cell();
  const std::thread::id thread = std::this_thread::get_id();
  const std::lock_guard lock(mutex_);
  const auto previous = scope_ == Scope::Call
                            ? lent_.end()
                            : std::find_if(lent_.begin(), lent_.end(),
                                           [&](auto& each) { return each.first == thread; });
  if (previous == lent_.end()) {
    lent_.emplace_back(thread, std::move(result));
  } else {
    std::swap(previous->second, result);
  }
  return cell;
}

void Callback::onCall(ffi_cif*, void* result, void** args, void* self) {
  auto* callback = static_cast<Callback*>(self);
  const Signature& signature = *callback->signature_;
  struct Source {
    const Signature& signature;
    void** args;
  } source{signature, args};
  const Callee::ArgumentReader readArgument = [](const void* data, const CalleeType&,
                                                 size_t index) {
    const auto& from = *static_cast<const Source*>(data);
    const Parameter& parameter = from.signature.parameters[index];
    return core::Argument(parameter.type, core::readCell(parameter.type.kind, from.args[index]),
                          parameter.transfer);
  };
  std::optional<Marshalled> answer = callback->callee_.call(readArgument, &source);

  const core::ValueType type = signature.result.type;
  const bool lends = answer && type.hasOwner() && signature.result.transfer == core::Transfer::None;
  core::Cell cell{};
  if (answer) cell = lends ? callback->lend(std::move(*answer)) : answer->argument.release();
  if (type.kind != core::Kind::Void) {
    std::memcpy(result, &cell, type.kind == core::Kind::Float ? sizeof(gfloat) : sizeof cell);
  }
  // Nothing says when C is done with what it was lent, so such a callback has to stay.
  if (callback->scope_ == Scope::Async && !lends) delete callback;
}

}  // namespace binding
