#include "binding/call/to_js.h"

#include <array>

#include "binding/resource.h"

namespace binding {
namespace {

using core::Form;

Napi::Value fileNameToJs(Realm& realm, const char* name) {
  if (name == nullptr || g_utf8_validate(name, -1, nullptr)) return stringToJs(realm.env, name);
  return bytesToJs(realm.env, name, std::strlen(name));
}

Napi::Value itemToWire(Realm& realm, core::Argument& leaf) {
  return toWire(realm, std::move(leaf));
}
Napi::Value itemToWire(Realm& realm, core::Received& item) { return receivedToWire(realm, item); }

// Passing the items as the arguments of one call is several times faster than setting each.
template <class Item>
Napi::Value itemsToJs(Realm& realm, std::vector<Item>& items) {
  constexpr size_t kBatch = 512;
  const Napi::Function append = realm.hook(hooks::kAppendItems);
  std::array<napi_value, 1 + kBatch> args;
  args[0] = realm.env.Null();
  auto item = items.begin();
  do {
    size_t count = 1;
    while (count < args.size() && item != items.end()) args[count++] = itemToWire(realm, *item++);
    args[0] = append.Call(count, args.data());
  } while (item != items.end());
  return {realm.env, args[0]};
}

}  // namespace

Napi::Value receivedToWire(Realm& realm, core::Received& value) {
  value.check();
  const core::CType& type = *value.type;
  if (value.isNull) return realm.env.Null();
  switch (type.form) {
    case Form::Plain:
    case Form::Instance:
      return toWire(realm, std::move(value.leaf));
    case Form::FileName:
      return fileNameToJs(realm, value.leaf.as<char>());
    case Form::Struct:
      return resourceToJs(realm.env, std::move(value.structure));
    case Form::Array:
    case Form::GArray:
      if (type.item->isNumber())
        return bytesToJs(realm.env, value.numbers, value.numberCount * type.item->size);
      [[fallthrough]];
    default:
      return value.leaves.empty() ? itemsToJs(realm, value.items) : itemsToJs(realm, value.leaves);
  }
}

}  // namespace binding
