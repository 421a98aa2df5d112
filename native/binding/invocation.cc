#include "binding/invocation.h"

#include <array>

namespace binding {

using core::Kind;

Invocation::Invocation(Realm& realm, std::shared_ptr<const Signature> signature,
                       std::shared_ptr<const core::Symbol> symbol, const napi_value* args)
    : symbol_(std::move(symbol)),
      signature_(std::move(signature)),
      slots_(signature_->parameters.size()) {
  for (size_t i = 0; i < slots_.size(); i++) {
    const Parameter& parameter = signature_->parameters[i];
    Slot& slot = slots_[i];
    if (parameter.role != Role::Out) {
      prepare(realm, parameter, slot, {realm.env, *args++});
    } else if (parameter.type.kind == Kind::Value) {  // by convention, the caller provides it
      slot.passed.pointer = slot.outValue.get();
    } else {
      slot.passed.pointer = &slot.out;
    }
  }
}

void Invocation::prepare(Realm& realm, const Parameter& parameter, Slot& slot,
                         const Napi::Value& wire) {
  if (parameter.type.kind >= Kind::Pointer && wire.IsNull()) {
    if (parameter.nullable) return;
    throw core::invalidValue(signature_->asCallee.subject + ": a parameter is not nullable.");
  }
  if (parameter.role == Role::Callback) {
    slot.callback = std::make_unique<Callback>(parameter.callback, parameter.scope,
                                               std::make_shared<JsFunction>(realm, wire));
    slot.passed.pointer = slot.callback->address();
  } else if (parameter.role == Role::Buffer) {
    const auto [data, size] = bytesFromJs(wire);
    arrays_.push_back(wire);
    slot.bufferSize = size;
    slot.passed.pointer = size > 0 ? static_cast<void*>(data) : &slot.out;  // never NULL
  } else {
    slot.value = fromWire(realm, parameter.type, wire);
    slot.passed = slot.value.argument.cell();
  }
}

void Invocation::detach() {
  detached_ = true;
  for (Slot& slot : slots_) {
    slot.value.detach();
    if (slot.bufferSize == 0) continue;
    const auto* data = static_cast<guint8*>(slot.passed.pointer);
    slot.bufferCopy.assign(data, data + slot.bufferSize);
    slot.bufferBefore = slot.bufferCopy;
    slot.passed.pointer = slot.bufferCopy.data();
  }
}

void Invocation::run() {
  const std::vector<Parameter>& parameters = signature_->parameters;
  std::array<void*, kMaxParameters + 1> addresses;
  // Ownership passes only now, when nothing can fail any more.
  for (size_t i = 0; i < slots_.size(); i++) {
    Slot& slot = slots_[i];
    if (parameters[i].role == Role::In && parameters[i].transfer == core::Transfer::Full) {
      slot.passed = slot.value.argument.release();
    }
    if (parameters[i].scope != Scope::Call) Callback::handOver(std::move(slot.callback));
    addresses[i] = &slot.passed;
  }
  GError* error = nullptr;
  GError** errorAddress = &error;
  addresses[slots_.size()] = &errorAddress;

  core::Cell returned{};
  ffi_call(signature_->interface, FFI_FN(symbol_->address), &returned, addresses.data());

  const auto receive = [](const Parameter& parameter, const core::Cell& raw) {
    return core::Argument::returned(parameter.type, core::readCell(parameter.type.kind, &raw),
                                    parameter.transfer);
  };
  // Some functions give a result to free along with their error, as g_key_file_get_string() does.
  if (error == nullptr || signature_->result.transfer == core::Transfer::Full) {
    result_ = receive(signature_->result, returned);
  }
  // After an error, GLib's rules leave the out parameters undefined.
  error_.reset(error);
  if (error_) return;
  // What is borrowed may be gone by the time that the JavaScript thread reads it.
  if (detached_) result_.own();
  for (size_t i = 0; i < slots_.size(); i++) {
    Slot& slot = slots_[i];
    if (parameters[i].role != Role::Out) continue;
    slot.received = parameters[i].type.kind == Kind::Value
                        ? core::Argument(parameters[i].type, slot.passed, core::Transfer::None)
                        : receive(parameters[i], slot.out);
    if (detached_) slot.received.own();
  }
}

Napi::Value Invocation::finish(Realm& realm) {
  if (error_) {
    const core::Cell cell = core::pointerCell(error_.get());
    const Napi::Value wire =
        toWire(realm, {core::ValueType::of(G_TYPE_ERROR), cell, core::Transfer::None});
    throw Napi::Error(realm.env, realm.callHook(hooks::kMakeGError, {wire}));
  }
  const Napi::Value result = toWire(realm, std::move(result_));
  Napi::Array all;
  const auto append = [&](const Napi::Value& value) {
    if (all.IsEmpty()) (all = Napi::Array::New(realm.env))[0U] = result;
    all[all.Length()] = value;
  };
  const std::vector<Parameter>& parameters = signature_->parameters;
  for (size_t i = 0; i < slots_.size(); i++) {
    if (parameters[i].role == Role::Out) append(toWire(realm, std::move(slots_[i].received)));
  }
  for (size_t i = 0; detached_ && i < slots_.size(); i++) {
    const std::vector<guint8>& copy = slots_[i].bufferCopy;
    if (parameters[i].role != Role::Buffer) continue;
    // The caller may have refilled a buffer that C only reads.
    append(copy == slots_[i].bufferBefore ? realm.env.Null()
                                          : bytesToJs(realm.env, copy.data(), copy.size()));
  }
  return all.IsEmpty() ? result : all;
}

}  // namespace binding
