// The arguments and results of the primitives' native functions.
#pragma once

#include <napi.h>

#include "binding/resource.h"
#include "binding/section.h"
#include "binding/wire.h"
#include "core/thread/item.h"
#include "core/thread/runner.h"

namespace binding::primitives {

namespace threading = core::threading;

inline threading::PrimitiveRef primitiveFromJs(const Napi::Value& value) {
  return resourceFromJs<threading::Primitive>(value);
}

inline threading::Kind kindFromJs(const Napi::Value& value) {
  const uint32_t kind = uint32FromJs(value);
  if (kind > static_cast<uint32_t>(threading::Kind::Thread))
    throw core::invalidValue("No such primitive.");
  return static_cast<threading::Kind>(kind);
}

inline threading::Mode modeFromJs(const threading::Primitive& primitive,
                                  const Napi::Value& shared) {
  return booleanFromJs(shared) && primitive.kind == threading::Kind::RWLock ? threading::Shared
                                                                            : threading::Exclusive;
}

inline threading::Name nameFromJs(const Napi::Value& value) {
  return value.IsNull() ? threading::Name() : stringFromJs(value);
}

inline threading::Patience patienceFromJs(const Call& call, const Napi::Value& value) {
  const double limit = numberFromJs(value);
  if (!(limit >= 0)) throw core::invalidValue("Expected a time limit of 0 or more.");
  const Environment& environment = call.realm.environment;
  return {limit > G_MAXUINT32 ? G_MAXINT64 : static_cast<gint64>(limit * 1000),
          [&environment] { return environment.canRunJs(); }};
}

inline gint threadCountFromJs(const Napi::Value& value) {
  const uint32_t count = uint32FromJs(value);
  if (count == 0 || count > G_MAXINT) throw core::invalidValue("Expected 1 or more threads.");
  return static_cast<gint>(count);
}

inline void* addressFromJs(const Napi::Value& value) {
  bool lossless = false;
  const uint64_t address = value.IsBigInt() ? value.As<Napi::BigInt>().Uint64Value(&lossless) : 0;
  if (!lossless) throw core::invalidValue("Expected an address, got another value.");
  return reinterpret_cast<void*>(address);
}

inline threading::UserData userDataFromJs(Realm& realm, const Napi::Value& wire) {
  if (wire.IsNull()) return {};
  auto borrowed = borrowedPointerFromJs(realm, wire);
  return {borrowed.address, std::move(borrowed.keepAlive)};
}

inline threading::Item itemFromJs(const Napi::Value& value) {
  threading::Item item;
  if (value.IsTypedArray()) {
    const auto [bytes, length] = bytesFromJs(value);
    item.clone.reset(g_bytes_new(bytes, length));
  } else {
    item.pointer = addressFromJs(value);
  }
  return item;
}

inline Napi::Value itemToJs(Napi::Env env, const threading::Item& item) {
  if (!item.clone) return addressToJs(env, item.pointer);
  gsize length = 0;
  const void* bytes = g_bytes_get_data(item.clone.get(), &length);
  return bytesToJs(env, bytes, length);
}

}  // namespace binding::primitives
