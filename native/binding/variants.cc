// Building and reading GVariants. lib/gobject/value/variant.ts checks the values against the type
// first.
//
// The wire form of a container is the array of its children's; that of `ay` is a Uint8Array. A `v`
// goes in as a resource and comes out as [type string, wire].
#include "binding/wire.h"
#include "core/base/allocation.h"
#include "core/value/c_type.h"

namespace binding {
namespace {

using core::OwnedVariant;

// GLib recurses without a limit when it frees or prints a variant.
constexpr int kMaxDepth = 64;
constexpr size_t kMaxParts = size_t{1} << 22;
// Parts may be shared, so these can exceed the memory that a variant has taken so far.
constexpr size_t kMaxMebibytes = 1024;
constexpr size_t kMaxPrintedMebibytes = 64;

const core::ValueType kVariant = {G_TYPE_VARIANT, core::Kind::Variant};

[[noreturn]] void refuseDepth() {
  throw core::invalidValue("A GVariant may be nested at most " + std::to_string(kMaxDepth) +
                           " deep. Flatten it.");
}

// An empty array can hide a deep type, on which GLib fails an assertion.
void checkTypeDepth(const GVariantType* type, int depth) {
  if (depth > kMaxDepth) refuseDepth();
  if (g_variant_type_is_array(type) || g_variant_type_is_maybe(type)) {
    checkTypeDepth(g_variant_type_element(type), depth + 1);
  } else if (g_variant_type_is_tuple(type) || g_variant_type_is_dict_entry(type)) {
    for (auto* item = g_variant_type_first(type); item; item = g_variant_type_next(item)) {
      checkTypeDepth(item, depth + 1);
    }
  }
}

OwnedVariant childOf(GVariant* variant, gsize index, int depth) {
  OwnedVariant child(g_variant_get_child_value(variant, index));
  if (g_variant_is_of_type(variant, G_VARIANT_TYPE_VARIANT)) {
    checkTypeDepth(g_variant_get_type(child.get()), depth + 1);
  }
  return child;
}

OwnedVariant sink(GVariant* variant) { return OwnedVariant(g_variant_ref_sink(variant)); }

Napi::Value variantToJs(Realm& realm, OwnedVariant variant) {
  return toWire(realm, {kVariant, core::pointerCell(variant.release()), core::Transfer::Full});
}

OwnedVariant variantFromJs(Realm& realm, const Napi::Value& wire) {
  if (wire.IsNull()) throw core::invalidValue("Expected a GVariant, got null.");
  return OwnedVariant(
      static_cast<GVariant*>(fromWire(realm, kVariant, wire).argument.release().pointer));
}

// `budget` is for a variant that holds another twice, which holds another twice, and so on.
// `items` counts the items of flat arrays other than bytes.
void checkParts(GVariant* variant, int depth, size_t& budget, size_t& items) {
  if (budget-- == 0) {
    throw core::invalidValue("A GVariant may have at most " + std::to_string(kMaxParts) +
                             " parts, an array of numbers or strings counting as two. Split it.");
  }
  if (!g_variant_is_container(variant)) return;
  const bool isFlat = g_variant_is_of_type(variant, G_VARIANT_TYPE("a?"));
  const gsize count = g_variant_n_children(variant);
  if (isFlat && !g_variant_is_of_type(variant, G_VARIANT_TYPE_BYTESTRING)) items += count;
  for (gsize i = 0; i < (isFlat ? std::min<gsize>(count, 1) : count); i++) {
    checkParts(childOf(variant, i, depth).get(), depth + 1, budget, items);
  }
}

// Gives the number of items in flat arrays.
size_t checkLimits(GVariant* variant, size_t mebibytes = kMaxMebibytes) {
  size_t items = 0;
  size_t budget = kMaxParts;
  checkTypeDepth(g_variant_get_type(variant), 1);
  checkParts(variant, 1, budget, items);
  if (g_variant_get_size(variant) > mebibytes << 20) {
    throw core::invalidValue("This GVariant has more than " + std::to_string(mebibytes) +
                             " MiB, which is the limit here. Split it.");
  }
  return items;
}

OwnedVariant packText(char code, const std::string& text) {
  core::checkMemoryFor(text.size());
  if (code == 'o' && g_variant_is_object_path(text.c_str())) {
    return sink(g_variant_new_object_path(text.c_str()));
  }
  if (code == 'g' && g_variant_is_signature(text.c_str())) {
    return sink(g_variant_new_signature(text.c_str()));
  }
  throw core::invalidValue(std::string("GVariant: expected a D-Bus ") +
                           (code == 'o' ? "object path" : "signature") + ", got '" + text + "'.");
}

OwnedVariant pack(Realm& realm, const GVariantType* type, const Napi::Value& wire);

OwnedVariant packContainer(Realm& realm, const GVariantType* type, const Napi::Value& wire) {
  const Napi::Array items = arrayFromJs(wire);
  const uint32_t count = items.Length();
  const bool isUniform = g_variant_type_is_array(type) || g_variant_type_is_maybe(type);
  if (isUniform ? g_variant_type_is_maybe(type) && count > 1
                : count != g_variant_type_n_items(type)) {
    throw core::invalidValue("GVariant: the number of items does not match the type.");
  }
  const core::Owned<GVariantBuilder, g_variant_builder_unref> builder(g_variant_builder_new(type));
  const GVariantType* itemType =
      isUniform ? g_variant_type_element(type) : g_variant_type_first(type);
  for (uint32_t i = 0; i < count; i++) {
    g_variant_builder_add_value(builder.get(), pack(realm, itemType, items[i]).get());
    if (!isUniform) itemType = g_variant_type_next(itemType);
  }
  return sink(g_variant_builder_end(builder.get()));
}

OwnedVariant pack(Realm& realm, const GVariantType* type, const Napi::Value& wire) {
  const auto integer = [&](GType gtype) {
    return fromWire(realm, core::ValueType::of(gtype), wire).argument.cell().integer;
  };
  switch (const char code = *g_variant_type_peek_string(type)) {
    case 'b':
      return sink(g_variant_new_boolean(booleanFromJs(wire)));
    case 'y':
      return sink(g_variant_new_byte(integer(G_TYPE_UINT)));
    case 'n':
      return sink(g_variant_new_int16(static_cast<gint16>(integer(G_TYPE_INT))));
    case 'q':
      return sink(g_variant_new_uint16(integer(G_TYPE_UINT)));
    case 'i':
      return sink(g_variant_new_int32(static_cast<gint32>(integer(G_TYPE_INT))));
    case 'h':
      return sink(g_variant_new_handle(static_cast<gint32>(integer(G_TYPE_INT))));
    case 'u':
      return sink(g_variant_new_uint32(integer(G_TYPE_UINT)));
    case 'x':
      return sink(g_variant_new_int64(integer(G_TYPE_INT64)));
    case 't':
      return sink(g_variant_new_uint64(integer(G_TYPE_UINT64)));
    case 'd':
      return sink(g_variant_new_double(numberFromJs(wire)));
    case 's':
      return sink(g_variant_new_take_string(copyString(wire)));
    case 'o':
    case 'g':
      return packText(code, stringFromJs(wire));
    case 'v':
      return sink(g_variant_new_variant(variantFromJs(realm, wire).get()));
    default:
      if (!g_variant_type_equal(type, G_VARIANT_TYPE_BYTESTRING)) {
        return packContainer(realm, type, wire);
      }
      const auto [data, size] = bytesFromJs(wire);
      void* copy = core::duplicate(data, size);
      return sink(g_variant_new_from_data(type, copy, size, TRUE, g_free, copy));
  }
}

Napi::Value unpack(Napi::Env env, GVariant* variant, int depth) {
  const auto number = [&](double value) { return Napi::Number::New(env, value); };
  switch (*g_variant_get_type_string(variant)) {
    case 'b':
      return Napi::Boolean::New(env, g_variant_get_boolean(variant));
    case 'y':
      return number(g_variant_get_byte(variant));
    case 'n':
      return number(g_variant_get_int16(variant));
    case 'q':
      return number(g_variant_get_uint16(variant));
    case 'i':
      return number(g_variant_get_int32(variant));
    case 'h':
      return number(g_variant_get_handle(variant));
    case 'u':
      return number(g_variant_get_uint32(variant));
    case 'd':
      return number(g_variant_get_double(variant));
    case 'x':
      return Napi::BigInt::New(env, static_cast<int64_t>(g_variant_get_int64(variant)));
    case 't':
      return Napi::BigInt::New(env, static_cast<uint64_t>(g_variant_get_uint64(variant)));
    case 's':
    case 'o':
    case 'g':
      return stringToJs(env, g_variant_get_string(variant, nullptr));
    default:
      break;
  }
  if (g_variant_is_of_type(variant, G_VARIANT_TYPE_BYTESTRING)) {
    return bytesToJs(env, g_variant_get_data(variant), g_variant_get_size(variant));
  }
  Napi::Array items = Napi::Array::New(env);
  const bool isBox = g_variant_is_of_type(variant, G_VARIANT_TYPE_VARIANT);
  const gsize count = g_variant_n_children(variant);
  for (uint32_t i = 0; i < count; i++) {
    const OwnedVariant child = childOf(variant, i, depth);
    if (isBox) items[0U] = g_variant_get_type_string(child.get());
    items[isBox ? 1 : i] = unpack(env, child.get(), depth + 1);
  }
  return items;
}

bool isDefiniteType(const std::string& type) {
  return g_variant_type_string_is_valid(type.c_str()) &&
         g_variant_type_is_definite(G_VARIANT_TYPE(type.c_str()));
}

std::string definiteType(const Napi::Value& value) {
  std::string type = stringFromJs(value);
  if (!isDefiniteType(type)) {
    throw core::invalidValue("GVariant: expected a definite type string such as 'a{sv}', got '" +
                             type.substr(0, 60) + "'.");
  }
  return type;
}

Napi::Value checkType(const Call& call) {
  definiteType(call[0]);
  return {};
}

// build(type, wire)
Napi::Value build(const Call& call) {
  OwnedVariant variant = pack(call.realm, G_VARIANT_TYPE(definiteType(call[0]).c_str()), call[1]);
  checkLimits(variant.get());
  return variantToJs(call.realm, std::move(variant));
}

// parse(text, type or null)
Napi::Value parse(const Call& call) {
  const std::string type = call[1].IsNull() ? "*" : definiteType(call[1]);
  GError* error = nullptr;
  OwnedVariant variant(g_variant_parse(type == "*" ? nullptr : G_VARIANT_TYPE(type.c_str()),
                                       stringFromJs(call[0]).c_str(), nullptr, nullptr, &error));
  if (!variant) {
    throw core::invalidValue(std::string("GVariant.parse: ") + core::OwnedError(error)->message +
                             ".");
  }
  checkLimits(variant.get());
  return variantToJs(call.realm, std::move(variant));
}

Napi::Value typeString(const Call& call) {
  return stringToJs(call.env, g_variant_get_type_string(variantFromJs(call.realm, call[0]).get()));
}

Napi::Value read(const Call& call) {
  const OwnedVariant variant = variantFromJs(call.realm, call[0]);
  if (checkLimits(variant.get()) > core::kMaxItems) {
    throw core::invalidValue("The arrays of this GVariant have more than " +
                             std::to_string(core::kMaxItems) +
                             " items, which is the limit for unpack(). Split it.");
  }
  return unpack(call.env, variant.get(), 1);
}

Napi::Value print(const Call& call) {
  const OwnedVariant variant = variantFromJs(call.realm, call[0]);
  checkLimits(variant.get(), kMaxPrintedMebibytes);
  return stringToJs(call.env, core::OwnedString(g_variant_print(variant.get(), TRUE)).get());
}

Napi::Value serialize(const Call& call) {
  const OwnedVariant variant = variantFromJs(call.realm, call[0]);
  checkLimits(variant.get());
  core::checkMemoryFor(g_variant_get_size(variant.get()));
  // Equal variants have the same bytes only in this form.
  const OwnedVariant normal(g_variant_get_normal_form(variant.get()));
  return bytesToJs(call.env, g_variant_get_data(normal.get()), g_variant_get_size(normal.get()));
}

// deserialize(type, bytes)
Napi::Value deserialize(const Call& call) {
  const std::string type = definiteType(call[0]);
  const auto [data, size] = bytesFromJs(call[1]);
  const core::Owned<GBytes, g_bytes_unref> bytes(
      g_bytes_new_take(core::duplicate(data, size), size));
  return variantToJs(
      call.realm, sink(g_variant_new_from_bytes(G_VARIANT_TYPE(type.c_str()), bytes.get(), FALSE)));
}

const Section section("variant", [](Exports& exports) {
  exports.add<checkType>("checkType");
  exports.add<build>("build");
  exports.add<parse>("parse");
  exports.add<typeString>("typeString");
  exports.add<read>("read");
  exports.add<print>("print");
  exports.add<serialize>("serialize");
  exports.add<deserialize>("deserialize");
});

}  // namespace
}  // namespace binding
