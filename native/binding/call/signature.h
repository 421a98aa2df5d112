// The plan for calls of one signature, as lib/call/signature.ts has checked and spelt it out.
#pragma once

#include <ffi.h>

#include <memory>
#include <string>
#include <vector>

#include "binding/callee.h"
#include "core/value/c_type.h"
#include "core/value/trampoline.h"

namespace binding {

struct Signature;

enum class Role { Value = 0, Callback = 1, UserData = 2, DestroyNotify = 3 };
// How long C may go on calling a callback: during the call, once, until it says so, or always.
enum class Scope { Call = 0, Async = 1, Notified = 2, Forever = 3 };

constexpr int kNone = -1;

struct Parameter {
  core::CTypeRef type;
  Role role = Role::Value;
  bool isIn = true;
  bool isOut = false;
  // The caller provides what the callee fills in. Otherwise an out parameter points at a variable.
  bool callerAllocates = false;

  // The place among the values that go to the callee, and among those that come back.
  int input = kNone;
  int output = kNone;
  // In a call from JavaScript, the value travels in the register of that place.
  bool inputIsRegister = false;
  bool outputIsRegister = false;

  // Indices of other parameters.
  int length = kNone;   // of an array
  int partner = kNone;  // a callback's destroy notify, or the callback that user data belongs to

  Scope scope = Scope::Call;
  std::shared_ptr<const Signature> callback;

  bool pointsAtVariable() const { return isOut && !callerAllocates; }
};

struct Signature {
  // Throws ERR_INVALID_VALUE for what cannot be passed in a C call.
  static std::shared_ptr<const Signature> fromJs(Realm& realm, const Napi::Value& description);

  // For messages, as in `g_strdup, parameter 1`.
  std::string subjectOf(const Parameter& parameter) const;

  std::string subject;
  std::vector<Parameter> parameters;
  Parameter result;
  bool throws = false;
  bool keepsArguments = false;

  size_t inputCount = 0;
  size_t outputCount = 0;
  // How many arguments a call must fetch from Node-API, and how many outputs it returns through it.
  size_t wireInputCount = 0;
  size_t wireOutputCount = 0;
  bool hasCallbacks = false;
  bool allocatesOutputs = false;

  ffi_cif* interface = nullptr;
  // Whether all is integers and pointers, and few enough for callDirectly().
  bool isDirect = false;
  core::Trampoline::Pool* trampolines = nullptr;  // of a callback
};

core::CTypeRef cTypeFromJs(Realm& realm, const Napi::Value& description);

// x86-64 passes this many integers in CPU registers, and arm64 more.
constexpr size_t kMaxDirectArguments = 6;

// Each integer or pointer has a CPU register to itself, whatever its width, and a function ignores
// those that it does not take. ffi_call() would take longer than all the rest of a call together.
inline core::Cell callDirectly(void* address, const core::Cell* cells) {
  using Function = gint64 (*)(gint64, gint64, gint64, gint64, gint64, gint64);
  return {reinterpret_cast<Function>(address)(cells[0].integer, cells[1].integer, cells[2].integer,
                                              cells[3].integer, cells[4].integer,
                                              cells[5].integer)};
}

}  // namespace binding
