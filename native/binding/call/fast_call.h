// The short way to call a function that takes and returns nothing but numbers and borrowed objects.
#pragma once

#include <array>
#include <optional>
#include <utility>

#include "binding/call/signature.h"
#include "binding/registers.h"

namespace binding {

class FastCall {
 public:
  static constexpr size_t kMaxArguments = kMaxDirectArguments;

  // Nothing if the signature does not qualify.
  static std::optional<FastCall> plan(Realm& realm, const Signature& signature);

  // The arguments are in the Registers.
  core::Cell operator()(void* address) const { return run_(*this, address); }
  // Puts what the call gave into the Registers.
  void deliver(core::Cell result) const {
    registers_.writeResult(result_, core::readCell(result_, &result));
  }

 private:
  FastCall(Realm& realm, const Signature& signature);

  template <size_t... Index>
  static core::Cell run(const FastCall& self, void* address);
  core::Cell argument(size_t index, Pin& pin) const;

  Registers& registers_;
  Wrappers& wrappers_;
  core::Cell (*run_)(const FastCall&, void*);
  std::array<core::ValueType, kMaxArguments> parameters_;
  core::Kind result_;
  ffi_cif* interface_ = nullptr;  // unless the call is direct
};

}  // namespace binding
