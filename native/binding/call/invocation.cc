#include "binding/call/invocation.h"

#include "binding/call/lengths.h"
#include "binding/call/to_js.h"
#include "core/base/allocation.h"

namespace binding {

using core::Cell;
using core::CType;
using core::Form;
using core::Kind;
using core::Received;

void Invocation::prepare(Realm& realm, const Registers& registers, const napi_value* args,
                         Writer::Mode mode, void* userData) {
  readRegisters(realm, registers, mode);
  if (signature_.wireInputCount == 0 && !signature_.allocatesOutputs && !signature_.hasCallbacks)
    return;

  const std::vector<Parameter>& parameters = signature_.parameters;
  Writer writer(realm, scratch_, mode, address_);
  for (size_t i = 0; i < parameters.size(); i++) {
    const Parameter& parameter = parameters[i];
    if (parameter.input == kNone || parameter.inputIsRegister || parameter.role != Role::Value)
      continue;
    if (parameter.callerAllocates) continue;
    writeInput(writer, i, {realm.env, args[parameter.input]}, mode);
  }
  for (size_t i = 0; signature_.allocatesOutputs && i < parameters.size(); i++) {
    if (parameters[i].callerAllocates) allocateOutput(realm, writer, i, args);
  }
  if (signature_.hasCallbacks) makeCallbacks(realm, args, userData);
  writer.commit();
  lentArrays_ = std::move(writer.lentArrays);
}

// First, since any other conversion might run JavaScript, which uses the registers again.
[[gnu::always_inline]] inline void Invocation::readRegisters(Realm& realm,
                                                             const Registers& registers,
                                                             Writer::Mode mode) {
  std::fill_n(passed_.begin(), kMaxDirectArguments, Cell{});
  size_t index = 0;
  for (const Parameter& parameter : signature_.parameters) {
    Cell cell{};
    if (parameter.inputIsRegister) {
      const core::ValueType& type = parameter.type->type;
      const size_t place = kFirstArgumentRegister + parameter.input;
      if (type.kind != Kind::Object) {
        cell = registers.read(place, type.kind);
      } else if (const size_t handle = registers.index(place); handle != 0) {
        Pin& pin = scratch_.make<Pin>(realm.state<Wrappers>().pin(handle, type.gtype));
        cell.pointer = pin.object();
        if (mode == Writer::Mode::Detached) {
          scratch_.make<core::OwnedObject>(core::refObject(cell.pointer));
          pin = {};
        }
      }
    }
    variables_[index] = cell;
    passed_[index] = parameter.isOut ? core::pointerCell(&variables_[index]) : cell;
    index++;
  }
}

[[gnu::always_inline]] inline void Invocation::writeInput(Writer& writer, size_t index,
                                                          const Napi::Value& wire,
                                                          Writer::Mode mode) {
  const Parameter& parameter = signature_.parameters[index];
  const CType& type = *parameter.type;
  Cell& cell = cellOf(parameter, index);
  void* variable = &cell;
  if (G_UNLIKELY(type.isInline))
    variable = cell.pointer = scratch_.allocateZeroed(type.size + sizeof(Cell));
  const size_t length = writer.write(parameter.type, wire, variable);
  if (parameter.length != kNone && !wire.IsNull()) setLength(parameter, length);

  // The memory of a worker can go away under another thread.
  if (G_UNLIKELY(type.form == Form::Buffer) && mode == Writer::Mode::Detached) {
    const auto copy = [&] {
      return std::copy_n(static_cast<char*>(cell.pointer), length, scratch_.allocate(length + 1)) -
             length;
    };
    bufferCopies_.push_back({index, length == 0 ? nullptr : copy(), length});
    if (length > 0) cell.pointer = copy();
  }
}

void Invocation::setLength(const Parameter& array, size_t length) {
  Cell& cell = cellOf(signature_.parameters[array.length], array.length);
  const guint32 bit = 1U << array.length;
  if ((knownLengths_ & bit) != 0) checkSameLength(signature_, array, length, cell.integer);
  cell = checkedLength(signature_, array, length);
  knownLengths_ |= bit;
}

gint64 Invocation::lengthOf(const Parameter& array) const {
  const Parameter& length = signature_.parameters[array.length];
  return core::readCell(length.type->type.kind,
                        &(length.isOut ? variables_ : passed_)[array.length])
      .integer;
}

// The scratch holds the output from now on, so that it is freed whatever happens.
void Invocation::allocateOutput(Realm& realm, Writer& writer, size_t index,
                                const napi_value* args) {
  const Parameter& parameter = signature_.parameters[index];
  const CType& type = *parameter.type;
  const Napi::Value input(realm.env, parameter.input == kNone ? nullptr : args[parameter.input]);
  Cell& cell = passed_[index] = {};
  if (type.form == Form::Struct) {
    const core::StructRef held = core::StructMemory::allocate(parameter.type);
    if (!input.IsEmpty())
      storeField(realm, core::StructMemory::of(held), parameter.type, input, held->as<char>(),
                 {parameter.type, 0});
    cell = held->cell();
    received_[index] = &scratch_.make<Received>(parameter.type, held);
  } else if (type.form == Form::Plain) {
    cell.pointer = scratch_.make<core::OwnedValue>().get();
    if (!input.IsEmpty()) writer.write(parameter.type, input, cell.pointer);
  } else if (type.form == Form::Array) {
    const gint64 capacity =
        parameter.length == kNone ? static_cast<gint64>(type.fixedSize) : lengthOf(parameter);
    capacities_[index] = checkedCapacity(signature_, parameter, capacity);
    cell.pointer = core::allocateZeroed((capacities_[index] + 1) * type.item->size);
    variables_[index].pointer = &scratch_.make<core::Owned<void>>(cell.pointer);
  } else {
    cell.pointer = Writer::newEmpty(type);
    const GDestroyNotify unref = type.form == Form::PtrArray
                                     ? core::freeAs<GPtrArray, g_ptr_array_unref>
                                     : core::freeAs<GArray, g_array_unref>;
    scratch_.make<std::unique_ptr<void, GDestroyNotify>>(cell.pointer, unref);
    if (type.form == Form::PtrArray) {
      g_ptr_array_ref(static_cast<GPtrArray*>(cell.pointer));
    } else {
      g_array_ref(static_cast<GArray*>(cell.pointer));
    }
  }
}

void Invocation::makeCallbacks(Realm& realm, const napi_value* args, void* userData) {
  const std::vector<Parameter>& parameters = signature_.parameters;
  callbacks_.resize(parameters.size());
  try {
    for (size_t i = 0; i < parameters.size(); i++) {
      const Parameter& parameter = parameters[i];
      if (parameter.role != Role::Callback || parameter.input == kNone) continue;
      const Napi::Value function(realm.env, args[parameter.input]);
      if (function.IsNull()) continue;
      callbacks_[i] = Callback::make(realm, parameter.callback, parameter.scope, function);
      passed_[i].pointer = callbacks_[i]->address();
    }
    for (size_t i = 0; i < parameters.size(); i++) {
      const int partner = parameters[i].partner;
      // Some libraries tell their callbacks apart by the user data, so each gets its own.
      if (parameters[i].role == Role::UserData)
        passed_[i].pointer = partner == kNone ? userData : passed_[partner].pointer;
      if (parameters[i].role != Role::DestroyNotify) continue;
      std::vector<std::shared_ptr<Callback>> notified;
      for (size_t each = 0; each < parameters.size(); each++) {
        if (callbacks_[each] && parameters[each].partner == static_cast<int>(i))
          notified.push_back(callbacks_[each]);
      }
      if (!notified.empty()) passed_[i].pointer = Callback::destroyNotifyOf(std::move(notified));
    }
  } catch (...) {
    for (const auto& callback : callbacks_) {
      if (callback) callback->end();
    }
    throw;
  }
}

void Invocation::keepUntilCalledBack(const std::shared_ptr<const void>& owner) {
  for (const auto& callback : callbacks_) {
    if (callback && callback->scope() == Scope::Async) callback->keep(owner);
  }
}

Cell Invocation::callThroughLibffi() {
  const size_t count = signature_.parameters.size();
  std::array<void*, kMaxParameters + 1> addresses;
  for (size_t i = 0; i < count; i++) {
    const Parameter& parameter = signature_.parameters[i];
    addresses[i] = parameter.type->isInline && !parameter.isOut ? passed_[i].pointer : &passed_[i];
  }
  addresses[count] = &passed_[count];
  Cell returned{};
  const CType& result = *signature_.result.type;
  if (result.isInline) returned.pointer = scratch_.allocateZeroed(result.size + sizeof(Cell));
  ffi_call(signature_.interface, FFI_FN(address_), result.isInline ? returned.pointer : &returned,
           addresses.data());
  return returned;
}

void Invocation::run() {
  const std::vector<Parameter>& parameters = signature_.parameters;
  const size_t count = parameters.size();
  GError* error = nullptr;
  passed_[count].pointer = signature_.throws ? &error : nullptr;
  Cell& result = variables_[count] =
      signature_.isDirect ? callDirectly(address_, passed_.data()) : callThroughLibffi();
  error_.reset(error);

  // Some functions give a result to free along with their error, as g_key_file_get_string() does.
  const CType& resultType = *signature_.result.type;
  if (!resultType.isScalar() && (error == nullptr || resultType.isOwned())) {
    receive(signature_.result, count, resultType.isInline ? result.pointer : &result);
  }
  // After an error, GLib's rules leave the out parameters undefined, except those that we own.
  for (size_t i = 0; i < count; i++) {
    const Parameter& parameter = parameters[i];
    if (!parameter.isOut || parameter.type->isScalar()) continue;
    if (!parameter.callerAllocates) {
      if (error == nullptr) receive(parameter, i, &variables_[i]);
    } else if (parameter.type->form != Form::Struct) {
      receive(parameter, i, parameter.type->isInline ? passed_[i].pointer : &passed_[i]);
    }
  }
}

void Invocation::endCallScope() const {
  for (const auto& callback : callbacks_) {
    if (callback && callback->scope() == Scope::Call) callback->end();
  }
}

[[gnu::always_inline]] inline void Invocation::receive(const Parameter& parameter, size_t index,
                                                       void* variable) {
  Received::Source source;
  source.isResult = true;
  if (parameter.length != kNone) source.length = lengthOf(parameter);
  if (parameter.callerAllocates && parameter.type->form == Form::Array) {
    source.length = std::min(source.length, static_cast<gint64>(capacities_[index]));
    static_cast<void>(static_cast<core::Owned<void>*>(variables_[index].pointer)->release());
  }
  received_[index] = &scratch_.make<Received>(parameter.type, variable, source);
}

// Visits the result, and then the out parameters, that JavaScript gets.
template <class Visit>
void Invocation::eachOutput(const Visit& visit) {
  const size_t count = signature_.parameters.size();
  if (signature_.result.output != kNone) visit(signature_.result, count);
  for (size_t i = 0; i < count; i++) {
    if (signature_.parameters[i].output != kNone) visit(signature_.parameters[i], i);
  }
}

void Invocation::ownResults() {
  if (error_) return;
  eachOutput([&](const Parameter& parameter, size_t index) {
    if (!parameter.type->isScalar()) received_[index]->own();
  });
}

void Invocation::throwError(Realm& realm) const {
  const Cell cell = core::pointerCell(error_.get());
  const Napi::Value wire =
      toWire(realm, {core::ValueType::of(G_TYPE_ERROR), cell, core::Transfer::None});
  throw Napi::Error(realm.env, realm.callHook(hooks::kMakeGError, {wire}));
}

inline Napi::Value Invocation::outputToWire(Realm& realm, const CType& type, size_t index) {
  if (!type.isScalar()) return receivedToWire(realm, *received_[index]);
  return toWire(
      realm, {type.type, core::readCell(type.type.kind, &variables_[index]), core::Transfer::None});
}

napi_value Invocation::finish(Realm& realm, Numbers& numbers) {
  if (G_UNLIKELY(error_ != nullptr)) throwError(realm);
  const bool isOnlyOne = signature_.wireOutputCount <= 1;
  napi_value wires = isOnlyOne ? nullptr : napi_value(Napi::Array::New(realm.env));
  eachOutput([&](const Parameter& parameter, size_t index) {
    const Kind kind = parameter.type->type.kind;
    if (parameter.outputIsRegister) {
      numbers[parameter.output] =
          Registers::toNumber(kind, core::readCell(kind, &variables_[index]));
    } else if (isOnlyOne) {
      wires = outputToWire(realm, *parameter.type, index);
    } else {
      Napi::Array(realm.env, wires)
          .Set(parameter.output, outputToWire(realm, *parameter.type, index));
    }
  });
  return wires;
}

Napi::Value Invocation::finishDetached(Realm& realm) {
  if (error_) throwError(realm);
  Napi::Array wires = Napi::Array::New(realm.env);
  uint32_t count = 0;
  eachOutput([&](const Parameter& parameter, size_t index) {
    wires[count++] = outputToWire(realm, *parameter.type, index);
  });
  // The caller may have refilled a buffer that C only reads.
  for (const BufferCopy& copy : bufferCopies_) {
    const void* now = passed_[copy.index].pointer;
    const bool isChanged = copy.size > 0 && std::memcmp(now, copy.before, copy.size) != 0;
    wires[count++] = isChanged ? bytesToJs(realm.env, now, copy.size) : realm.env.Null();
  }
  return wires;
}

}  // namespace binding
