#include "binding/call/fast_call.h"

#include <algorithm>

namespace binding {
namespace {

using core::Kind;

static_assert(FastCall::kMaxArguments <= Registers::kCount);

template <size_t>
using Integer = gint64;

}  // namespace

std::optional<FastCall> FastCall::plan(Realm& realm, const Signature& signature) {
  const auto fits = [](const Parameter& parameter) {
    return parameter.inputIsRegister && !parameter.isOut;
  };
  const auto& parameters = signature.parameters;
  const Parameter& result = signature.result;
  if (signature.throws || !(result.outputIsRegister || result.type->type.kind == Kind::Void) ||
      parameters.size() > kMaxArguments ||
      !std::all_of(parameters.begin(), parameters.end(), fits)) {
    return std::nullopt;
  }
  return FastCall(realm, signature);
}

FastCall::FastCall(Realm& realm, const Signature& signature)
    : registers_(realm.state<Registers>()),
      wrappers_(realm.state<Wrappers>()),
      result_(signature.result.type->type.kind) {
  const std::array<decltype(run_), kMaxArguments + 1> byCount = {run<>,
                                                                 run<0>,
                                                                 run<0, 1>,
                                                                 run<0, 1, 2>,
                                                                 run<0, 1, 2, 3>,
                                                                 run<0, 1, 2, 3, 4>,
                                                                 run<0, 1, 2, 3, 4, 5>};
  run_ = byCount[signature.parameters.size()];
  for (size_t i = 0; i < signature.parameters.size(); i++)
    parameters_[i] = signature.parameters[i].type->type;
  if (!signature.isDirect) interface_ = signature.interface;
}

[[gnu::always_inline]] inline core::Cell FastCall::argument(size_t index, Pin& pin) const {
  const core::ValueType& type = parameters_[index];
  if (type.kind != Kind::Object) return registers_.read(kFirstArgumentRegister + index, type.kind);
  const size_t handle = registers_.index(kFirstArgumentRegister + index);
  if (G_UNLIKELY(handle == 0)) return {};
  pin = wrappers_.pin(handle, type.gtype);
  return core::pointerCell(pin.object());
}

template <size_t... Index>
core::Cell FastCall::run(const FastCall& self, void* address) {
  [[maybe_unused]] std::array<Pin, sizeof...(Index)> pins;
  [[maybe_unused]] const std::array<core::Cell, sizeof...(Index)> cells = {
      self.argument(Index, pins[Index])...};
  if (G_LIKELY(self.interface_ == nullptr)) {
    // As callDirectly().
    return {reinterpret_cast<gint64 (*)(Integer<Index>...)>(address)(cells[Index].integer...)};
  }
  [[maybe_unused]] auto copies = cells;
  core::Cell result{};
  void* addresses[] = {&copies[Index]..., nullptr};
  ffi_call(self.interface_, FFI_FN(address), &result, addresses);
  return result;
}

}  // namespace binding
