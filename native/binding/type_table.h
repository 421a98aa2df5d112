// JavaScript names a type by its index here. A GType is an address, and a wrong one would crash.
#pragma once

#include <napi.h>

#include <unordered_map>
#include <vector>

#include "binding/realm.h"
#include "core/value/value_type.h"

namespace binding {

class TypeTable {
 public:
  struct Entry {
    core::ValueType type;
    GObjectClass* creatable = nullptr;  // set once the type has passed the checks for creation
  };

  explicit TypeTable(Realm&) {}

  uint32_t indexOf(GType type);
  Entry& at(const Napi::Value& index);

 private:
  std::vector<Entry> entries_;
  std::unordered_map<GType, uint32_t> indices_;
};

// G_TYPE_INVALID is null.
Napi::Value typeToJs(Realm& realm, GType type);
GType typeFromJs(Realm& realm, const Napi::Value& index);

}  // namespace binding
