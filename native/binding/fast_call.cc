#include "binding/fast_call.h"

#include <algorithm>

namespace binding {
namespace {

using core::Kind;

static_assert(FastCall::kMaxArguments <= Registers::kCount);

bool isReal(Kind kind) { return kind == Kind::Float || kind == Kind::Double; }

template <size_t>
using Integer = gint64;

}  // namespace

std::optional<FastCall> FastCall::plan(Realm& realm, const Signature& signature) {
  const auto fits = [](const Parameter& parameter) {
    const bool isBorrowedObject = parameter.type.kind == Kind::Object && !parameter.nullable &&
                                  parameter.transfer == core::Transfer::None;
    return parameter.role == Role::In && (Registers::fits(parameter.type.kind) || isBorrowedObject);
  };
  const auto& parameters = signature.parameters;
  if (signature.throws || !Registers::fits(signature.result.type.kind) ||
      parameters.size() > kMaxArguments ||
      !std::all_of(parameters.begin(), parameters.end(), fits)) {
    return std::nullopt;
  }
  return FastCall(realm, signature);
}

FastCall::FastCall(Realm& realm, const Signature& signature)
    : registers_(realm.state<Registers>()),
      wrappers_(realm.state<Wrappers>()),
      result_(signature.result.type.kind) {
  const std::array<decltype(run_), kMaxArguments + 1> byCount = {run<>,
                                                                 run<0>,
                                                                 run<0, 1>,
                                                                 run<0, 1, 2>,
                                                                 run<0, 1, 2, 3>,
                                                                 run<0, 1, 2, 3, 4>,
                                                                 run<0, 1, 2, 3, 4, 5>};
  run_ = byCount[signature.parameters.size()];
  bool hasReals = isReal(result_);
  for (size_t i = 0; i < signature.parameters.size(); i++) {
    parameters_[i] = signature.parameters[i].type;
    hasReals = hasReals || isReal(parameters_[i].kind);
  }
  if (hasReals) interfaceForReals_ = signature.interface;
}

inline core::Cell FastCall::argument(size_t index, Pin& pin) const {
  const core::ValueType& type = parameters_[index];
  if (type.kind != Kind::Object) return registers_.read(kFirstArgumentRegister + index, type.kind);
  pin = wrappers_.pin(registers_.index(kFirstArgumentRegister + index), type.gtype);
  return core::pointerCell(pin.object());
}

template <size_t... Index>
[[gnu::flatten]] core::Cell FastCall::run(const FastCall& self, void* address) {
  [[maybe_unused]] std::array<Pin, sizeof...(Index)> pins;
  [[maybe_unused]] const std::array<core::Cell, sizeof...(Index)> cells = {
      self.argument(Index, pins[Index])...};
  if (G_LIKELY(self.interfaceForReals_ == nullptr)) {
    // Each integer or pointer has a CPU register to itself, whatever its width. ffi_call() would
    // take longer than all the rest together.
    return {reinterpret_cast<gint64 (*)(Integer<Index>...)>(address)(cells[Index].integer...)};
  }
  [[maybe_unused]] auto copies = cells;
  core::Cell result{};
  void* addresses[] = {&copies[Index]..., nullptr};
  ffi_call(self.interfaceForReals_, FFI_FN(address), &result, addresses);
  return result;
}

}  // namespace binding
