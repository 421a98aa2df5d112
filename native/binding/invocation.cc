#include "binding/invocation.h"

#include <array>

namespace binding {

using core::Kind;

Invocation::Invocation(Realm& realm, std::shared_ptr<const Signature> signature,
                       std::shared_ptr<const core::Symbol> symbol, const napi_value* args)
    : symbol_(std::move(symbol)),
      signature_(std::move(signature)),
      arguments_(signature_->parameters.size()) {
  for (size_t i = 0; i < arguments_.size(); i++) {
    const Parameter& parameter = signature_->parameters[i];
    Argument& argument = arguments_[i];
    if (parameter.role != Role::Out) {
      prepare(realm, parameter, argument, {realm.env, *args++});
    } else if (parameter.type.kind == Kind::Value) {  // by convention, the caller provides it
      argument.passed.pointer = argument.outValue.get();
    } else {
      argument.passed.pointer = &argument.out;
    }
  }
}

void Invocation::prepare(Realm& realm, const Parameter& parameter, Argument& argument,
                         const Napi::Value& wire) {
  if (parameter.type.kind >= Kind::Pointer && wire.IsNull()) {
    if (parameter.nullable) return;
    throw core::invalidValue(signature_->asCallee.subject + ": a parameter is not nullable.");
  }
  if (parameter.role == Role::Callback) {
    argument.callback = std::make_unique<Callback>(parameter.callback, parameter.scope,
                                                   std::make_shared<JsFunction>(realm, wire));
    argument.passed.pointer = argument.callback->address();
  } else if (parameter.role == Role::Buffer) {
    const auto [data, size] = bytesFromJs(wire);
    arrays_.push_back(wire);
    argument.bufferSize = size;
    argument.passed.pointer = size > 0 ? static_cast<void*>(data) : &argument.out;  // never NULL
  } else {
    argument.value = fromWire(realm, parameter.type, wire);
    argument.passed = argument.value.datum.cell();
  }
}

void Invocation::detach() {
  detached_ = true;
  for (Argument& argument : arguments_) {
    argument.value.detach();
    if (argument.bufferSize == 0) continue;
    const auto* data = static_cast<guint8*>(argument.passed.pointer);
    argument.bufferCopy.assign(data, data + argument.bufferSize);
    argument.bufferBefore = argument.bufferCopy;
    argument.passed.pointer = argument.bufferCopy.data();
  }
}

void Invocation::run() {
  const std::vector<Parameter>& parameters = signature_->parameters;
  std::array<void*, kMaxParameters + 1> addresses;
  // Ownership passes only now, when nothing can fail any more.
  for (size_t i = 0; i < arguments_.size(); i++) {
    Argument& argument = arguments_[i];
    if (parameters[i].role == Role::In && parameters[i].transfer == core::Transfer::Full) {
      argument.passed = argument.value.datum.release();
    }
    if (parameters[i].scope != Scope::Call) Callback::handOver(std::move(argument.callback));
    addresses[i] = &argument.passed;
  }
  GError* error = nullptr;
  GError** errorAddress = &error;
  addresses[arguments_.size()] = &errorAddress;

  core::Cell returned{};
  ffi_call(signature_->interface, FFI_FN(symbol_->address), &returned, addresses.data());

  const auto receive = [](const Parameter& parameter, const core::Cell& raw) {
    return core::Datum::returned(parameter.type, core::readCell(parameter.type.kind, &raw),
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
  for (size_t i = 0; i < arguments_.size(); i++) {
    Argument& argument = arguments_[i];
    if (parameters[i].role != Role::Out) continue;
    argument.received = parameters[i].type.kind == Kind::Value
                            ? core::Datum(parameters[i].type, argument.passed, core::Transfer::None)
                            : receive(parameters[i], argument.out);
    if (detached_) argument.received.own();
  }
}

Napi::Value Invocation::finish(Realm& realm) {
  if (error_) {
    const core::Cell cell = core::pointerCell(error_.get());
    const Napi::Value wire =
        toWire(realm, {core::ValueType::of(G_TYPE_ERROR), cell, core::Transfer::None});
    throw Napi::Error(realm.env, realm.callHook("makeGError", {wire}));
  }
  const Napi::Value result = toWire(realm, std::move(result_));
  Napi::Array all;
  const auto append = [&](const Napi::Value& value) {
    if (all.IsEmpty()) (all = Napi::Array::New(realm.env))[0U] = result;
    all[all.Length()] = value;
  };
  const std::vector<Parameter>& parameters = signature_->parameters;
  for (size_t i = 0; i < arguments_.size(); i++) {
    if (parameters[i].role == Role::Out) append(toWire(realm, std::move(arguments_[i].received)));
  }
  for (size_t i = 0; detached_ && i < arguments_.size(); i++) {
    const std::vector<guint8>& copy = arguments_[i].bufferCopy;
    if (parameters[i].role != Role::Buffer) continue;
    // The caller may have refilled a buffer that C only reads.
    append(copy == arguments_[i].bufferBefore ? realm.env.Null()
                                              : bytesToJs(realm.env, copy.data(), copy.size()));
  }
  return all.IsEmpty() ? result : all;
}

}  // namespace binding
