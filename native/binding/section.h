// How native functions reach the TypeScript layer: in named sections, made when first asked for.
//
//   Napi::Value typeDepth(const Call& call) { ... }
//   const Section section("type", [](Exports& exports) { exports.add<typeDepth>("depth"); });
//
// lib/native/sections/ declares each section for TypeScript.
// A function may throw core::Failure or Napi::Error; an empty Napi::Value is `undefined`.
#pragma once

#include <napi.h>

#include <array>
#include <string>
#include <vector>

#include "binding/frame.h"

namespace binding {

// Checked conversions. Each throws ERR_INVALID_VALUE for another type.
std::string stringFromJs(const Napi::Value& value);  // refuses a NUL inside
uint32_t uint32FromJs(const Napi::Value& value);
double numberFromJs(const Napi::Value& value);
bool booleanFromJs(const Napi::Value& value);
Napi::Array arrayFromJs(const Napi::Value& value);
Napi::Object recordFromJs(const Napi::Value& value);

// JavaScript names the entries of our tables by number.
[[noreturn]] void refuseIndex();
inline size_t checkIndex(size_t index, size_t size) {
  if (G_UNLIKELY(index >= size)) refuseIndex();
  return index;
}
inline size_t indexFromJs(const Napi::Value& value) {
  uint32_t index = 0;
  if (G_UNLIKELY(napi_get_value_uint32(value.Env(), value, &index) != napi_ok)) refuseIndex();
  return index;
}

// NULL is null.
Napi::Value stringToJs(Napi::Env env, const char* text);

struct Call {
  Realm& realm;
  Napi::Env env;
  const napi_value* args;  // as many as the function's arity; missing ones are undefined

  Napi::Value operator[](size_t index) const { return {env, args[index]}; }
};

class Exports {
 public:
  Exports(Realm& owner, const Napi::Object& target) : realm(owner), object(target) {}

  // `Arity` is the number of arguments that `Body` may read. Hot functions give the exact one.
  template <Napi::Value (*Body)(const Call&), size_t Arity = 8>
  void add(const char* name) {
    addCallback(name, [](napi_env env, napi_callback_info info) -> napi_value {
      std::array<napi_value, Arity> args;
      size_t count = Arity;
      void* data = nullptr;
      napi_get_cb_info(env, info, &count, Arity == 0 ? nullptr : args.data(), nullptr, &data);
      Realm& realm = *static_cast<Realm*>(data);
      return runCall(realm, [&] { return Body(Call{realm, env, args.data()}); });
    });
  }

  Realm& realm;
  Napi::Object object;

 private:
  void addCallback(const char* name, napi_callback callback);
};

class Section {
 public:
  using Install = void (*)(Exports&);
  Section(const char* name, Install install) noexcept;

  static Napi::Object load(Realm& realm, const std::string& name);
  static std::vector<const char*> names();

 private:
  const char* name_;
  Install install_;
  const Section* next_;
};

}  // namespace binding
