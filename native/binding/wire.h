// Values are marshalled in a plain "wire" form, which lib/gobject/value/codec.ts checks and
// converts. This side checks only as much as it takes not to crash.
//
//   boolean, numbers, enum, flags   boolean, number, or bigint for 64 bits
//   string, strv, bytes             string, array of strings, Uint8Array
//   type                            index in the TypeTable
//   object                          in: its handle; out: its wrapper
//   pointer                         address as a bigint; in also: see borrowedPointerFromJs
//   error                           [domain, code, message]
//   value                           [type, wire], or [] if unset
//   param                           index in the ParamTable, or a resource if it has no owner
//   variant, boxed, foreign         a resource that holds a core::Argument
//
// NULL is null throughout.
#pragma once

#include <napi.h>

#include <memory>
#include <unordered_map>
#include <vector>

#include "binding/wrappers.h"
#include "core/value/argument.h"

namespace binding {

// A C value from JavaScript. An object or handle is borrowed from what is kept here.
struct Marshalled {
  Pin pin;
  std::shared_ptr<const void> keepAlive;
  core::Argument argument;

  // Afterwards any thread may use and destroy this.
  void detach() {
    if (!keepAlive) argument.own();
    pin = {};
  }
};

Marshalled fromWire(Realm& realm, core::ValueType type, const Napi::Value& wire);
// Copies what the argument borrows, and takes what it owns.
Napi::Value toWire(Realm& realm, core::Argument argument);

struct BorrowedPointer {
  void* address = nullptr;
  std::shared_ptr<const void> keepAlive;
};

// An address, [address, resource that it lies in], an object's handle, or a boxed resource.
BorrowedPointer borrowedPointerFromJs(Realm& realm, const Napi::Value& wire);
Napi::Value addressToJs(Napi::Env env, gconstpointer address);

// The bytes of a Uint8Array, in place.
std::pair<guint8*, size_t> bytesFromJs(const Napi::Value& wire);
// The same for any typed array. The size is in bytes.
std::pair<void*, size_t> memoryFromJs(const Napi::Value& wire);
Napi::Value bytesToJs(Napi::Env env, gconstpointer data, size_t size);

size_t utf8Length(const Napi::Value& wire);
// For g_free(). Throws if memory is short.
gchar* copyString(const Napi::Value& wire);

// Installed properties last for ever, so JavaScript names them by index and describes each once.
class ParamTable {
 public:
  explicit ParamTable(Realm&) {}

  uint32_t indexOf(GParamSpec* spec);
  GParamSpec* at(const Napi::Value& index) const {
    return specs_[checkIndex(indexFromJs(index), specs_.size())].get();
  }

 private:
  std::vector<core::Owned<GParamSpec, g_param_spec_unref>> specs_;
  std::unordered_map<GParamSpec*, uint32_t> indices_;
};

}  // namespace binding
