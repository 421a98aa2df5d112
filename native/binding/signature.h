// A C function's signature, as lib/call/signature.ts has checked and spelt it out.
#pragma once

#include <ffi.h>

#include <memory>
#include <string>
#include <vector>

#include "binding/callee.h"

namespace binding {

struct Signature;

enum class Role { In, Out, Buffer, Callback };
// How long C may go on calling a callback: during the call, once, or always.
enum class Scope { Call, Async, Forever };

struct Parameter {
  core::ValueType type;
  core::Transfer transfer = core::Transfer::None;
  bool nullable = false;
  Role role = Role::In;
  Scope scope = Scope::Call;
  std::shared_ptr<const Signature> callback;
};

struct Signature {
  // Throws ERR_INVALID_VALUE for what cannot be passed in a C call.
  static std::shared_ptr<const Signature> fromJs(Realm& realm, const Napi::Value& description);

  std::vector<Parameter> parameters;
  Parameter result;
  bool throws = false;
  ffi_cif* interface = nullptr;
  CalleeType asCallee;
};

}  // namespace binding
