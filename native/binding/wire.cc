#include "binding/wire.h"

#include <array>
#include <cstring>

#include "binding/resource.h"
#include "binding/type_table.h"
#include "core/base/allocation.h"
#include "core/object/type_class.h"

namespace binding {
namespace {

using core::Argument;
using core::Cell;
using core::Kind;
using core::Transfer;
using core::ValueType;

// Deeper nesting of GValues than this is a cycle or a mistake.
constexpr int kMaxValueDepth = 32;

void checkDepth(int depth) {
  if (depth > kMaxValueDepth) {
    throw core::invalidValue("GValues are nested more than " + std::to_string(kMaxValueDepth) +
                             " deep.");
  }
}

gint64 bigIntFromJs(const Napi::Value& wire) {
  uint64_t bits = 0;
  bool lossless = false;
  if (napi_get_value_bigint_uint64(wire.Env(), wire, &bits, &lossless) != napi_ok) {
    throw core::invalidValue("Expected a bigint, got another kind of value.");
  }
  return static_cast<gint64>(bits);
}

gchar** copyStrings(const Napi::Value& wire) {
  const Napi::Array list = arrayFromJs(wire);
  const uint32_t length = list.Length();
  core::Owned<gchar*, g_strfreev> strings(g_try_new0(gchar*, length + size_t{1}));
  if (!strings) throw std::bad_alloc();
  for (uint32_t i = 0; i < length; i++) strings.get()[i] = copyString(list[i]);
  return strings.release();
}

gpointer copyBytes(Kind kind, const Napi::Value& wire) {
  const auto [data, size] = bytesFromJs(wire);
  if (kind == Kind::ByteArray && size > G_MAXINT) {
    throw core::invalidValue("Expected less than 2 GiB for a GByteArray, got more.");
  }
  auto* copy = static_cast<guint8*>(core::duplicate(data, size));
  if (kind == Kind::Bytes) return g_bytes_new_take(copy, size);
  return g_byte_array_new_take(copy, size);
}

GError* copyError(const Napi::Value& wire) {
  const Napi::Array parts = arrayFromJs(wire);
  const GQuark domain = g_quark_from_string(stringFromJs(parts[0U]).c_str());
  const auto code = static_cast<gint>(static_cast<gint64>(numberFromJs(parts[1U])));
  return g_error_new_literal(domain, code, stringFromJs(parts[2U]).c_str());
}

Cell scalarFromWire(Realm& realm, Kind kind, const Napi::Value& wire) {
  Cell cell{};
  switch (kind) {
    case Kind::Void:
      break;
    case Kind::Boolean:
      cell.integer = booleanFromJs(wire) ? TRUE : FALSE;
      break;
    case Kind::Float:
      cell.single = static_cast<gfloat>(numberFromJs(wire));
      break;
    case Kind::Double:
      cell.real = numberFromJs(wire);
      break;
    case Kind::Long32:
    case Kind::ULong32:
    case Kind::Int64:
    case Kind::UInt64:
      cell.integer = bigIntFromJs(wire);
      break;
    case Kind::Type:
      if (!wire.IsNull()) cell.integer = static_cast<gint64>(typeFromJs(realm, wire));
      break;
    default:
      if (napi_get_value_int64(realm.env, wire, &cell.integer) != napi_ok) numberFromJs(wire);
      cell = core::readCell(kind, &cell);
  }
  return cell;
}

Marshalled toNative(Realm& realm, ValueType type, const Napi::Value& wire, int depth);

void gvalueFromWire(Realm& realm, const Napi::Value& wire, Marshalled& result, int depth) {
  checkDepth(depth);
  const Napi::Array parts = arrayFromJs(wire);
  auto* value = g_new0(GValue, 1);
  result.argument = {ValueType::of(G_TYPE_VALUE), core::pointerCell(value), Transfer::Full};
  if (parts.Length() == 0) return;
  const ValueType type = realm.state<TypeTable>().at(parts[0U]).type;
  core::prepareValueType(type.gtype);
  Marshalled inner = toNative(realm, type, parts[1U], depth + 1);
  inner.argument.moveInto(g_value_init(value, type.gtype));
  result.pin = std::move(inner.pin);
}

gpointer borrowHandle(ValueType type, const Napi::Value& wire, Marshalled& result) {
  const auto held = resourceFromJs<Argument>(wire);
  const GType actual = held->type().kind == Kind::Param ? G_PARAM_SPEC_TYPE(held->as<GParamSpec>())
                                                        : held->type().gtype;
  if (!g_type_is_a(actual, type.gtype)) {
    throw core::invalidValue(std::string("Expected a ") + g_type_name(type.gtype) + ", got a " +
                             g_type_name(actual) + ".");
  }
  result.keepAlive = held;
  return held->cell().pointer;
}

gpointer borrowParam(Realm& realm, GType type, const Napi::Value& index) {
  GParamSpec* spec = realm.state<ParamTable>().at(index);
  if (!G_TYPE_CHECK_INSTANCE_TYPE(spec, type)) {
    throw core::invalidValue(std::string("Expected a ") + g_type_name(type) + ", got a " +
                             G_PARAM_SPEC_TYPE_NAME(spec) + ".");
  }
  return spec;
}

Marshalled toNative(Realm& realm, ValueType type, const Napi::Value& wire, int depth) {
  Marshalled result;
  const auto borrow = [&](gpointer pointer) {
    result.argument = {type, core::pointerCell(pointer), Transfer::None};
  };
  const auto take = [&](gpointer pointer) {
    result.argument = {type, core::pointerCell(pointer), Transfer::Full};
  };
  if (type.kind < Kind::Pointer) {
    result.argument = {type, scalarFromWire(realm, type.kind, wire), Transfer::None};
    return result;
  }
  if (wire.IsNull()) {
    borrow(nullptr);
    return result;
  }
  switch (type.kind) {
    case Kind::Pointer: {
      BorrowedPointer pointer = borrowedPointerFromJs(realm, wire);
      result.keepAlive = std::move(pointer.keepAlive);
      borrow(pointer.address);
      break;
    }
    case Kind::String:
      take(copyString(wire));
      break;
    case Kind::Strv:
      take(copyStrings(wire));
      break;
    case Kind::Bytes:
    case Kind::ByteArray:
      take(copyBytes(type.kind, wire));
      break;
    case Kind::Error:
      take(copyError(wire));
      break;
    case Kind::Value:
      gvalueFromWire(realm, wire, result, depth);
      break;
    case Kind::Object:
      result.pin = realm.state<Wrappers>().pin(wire, type.gtype);
      borrow(result.pin.object());
      break;
    default:
      borrow(type.kind == Kind::Param && wire.IsNumber() ? borrowParam(realm, type.gtype, wire)
                                                         : borrowHandle(type, wire, result));
  }
  return result;
}

Napi::Value listToJs(Napi::Env env, std::initializer_list<napi_value> items) {
  Napi::Array list = Napi::Array::New(env);
  uint32_t index = 0;
  for (napi_value item : items) list[index++] = item;
  return list;
}

Napi::Value stringsToJs(Napi::Env env, gchar** strings) {
  Napi::Array list = Napi::Array::New(env);
  for (uint32_t i = 0; strings[i] != nullptr; i++) list[i] = stringToJs(env, strings[i]);
  return list;
}

Napi::Value raise(Realm& realm, Argument& argument, int depth);

Napi::Value raiseValue(Realm& realm, const GValue* value, int depth) {
  checkDepth(depth);
  if (G_VALUE_TYPE(value) == G_TYPE_INVALID) return listToJs(realm.env, {});
  Argument inner = Argument::peek(ValueType::of(G_VALUE_TYPE(value)), value);
  return listToJs(realm.env,
                  {typeToJs(realm, G_VALUE_TYPE(value)), raise(realm, inner, depth + 1)});
}

Napi::Value raise(Realm& realm, Argument& argument, int depth) {
  const Napi::Env env = realm.env;
  const Kind kind = argument.type().kind;
  const Cell cell = argument.cell();
  if (kind >= Kind::Pointer && cell.pointer == nullptr) return env.Null();
  switch (kind) {
    case Kind::Void:
      return env.Undefined();
    case Kind::Boolean:
      return Napi::Boolean::New(env, cell.integer != 0);
    case Kind::Long32:
    case Kind::ULong32:
    case Kind::Int64:
      return Napi::BigInt::New(env, static_cast<int64_t>(cell.integer));
    case Kind::UInt64:
      return Napi::BigInt::New(env, static_cast<uint64_t>(cell.integer));
    case Kind::Float:
      return Napi::Number::New(env, cell.single);
    case Kind::Double:
      return Napi::Number::New(env, cell.real);
    case Kind::Type:
      return typeToJs(realm, static_cast<GType>(cell.integer));
    case Kind::Pointer:
      return addressToJs(env, cell.pointer);
    case Kind::String:
      return stringToJs(env, argument.as<gchar>());
    case Kind::Strv:
      return stringsToJs(env, argument.as<gchar*>());
    case Kind::Object: {
      // A live wrapper has a reference already, which spares two atomic operations.
      if (napi_value wrapper = realm.state<Wrappers>().peek(argument.as<GObject>()))
        return {env, wrapper};
      core::OwnedObject object(static_cast<GObject*>(argument.release().pointer));
      if (G_IS_OBJECT(object.get())) return realm.state<Wrappers>().wrap(std::move(object));
      static_cast<void>(object.release());
      return env.Null();
    }
    case Kind::Bytes:
      return bytesToJs(env, g_bytes_get_data(argument.as<GBytes>(), nullptr),
                       g_bytes_get_size(argument.as<GBytes>()));
    case Kind::ByteArray:
      return bytesToJs(env, argument.as<GByteArray>()->data, argument.as<GByteArray>()->len);
    case Kind::Error: {
      const GError* error = argument.as<GError>();
      return listToJs(env, {stringToJs(env, g_quark_to_string(error->domain)),
                            Napi::Number::New(env, error->code), stringToJs(env, error->message)});
    }
    case Kind::Value:
      return raiseValue(realm, argument.as<GValue>(), depth);
    case Kind::Param:
      if (argument.as<GParamSpec>()->owner_type != G_TYPE_INVALID) {
        return Napi::Number::New(env, realm.state<ParamTable>().indexOf(argument.as<GParamSpec>()));
      }
      [[fallthrough]];
    case Kind::Variant:
    case Kind::Boxed:
    case Kind::Foreign:
      if (argument.type().gtype == G_TYPE_BOXED) throw core::invalidValue("GBoxed is abstract.");
      argument.own();
      return resourceToJs(env, std::make_shared<Argument>(std::move(argument)));
    default: {
      napi_value number = nullptr;
      const auto narrow = static_cast<int32_t>(cell.integer);
      check(env, narrow == cell.integer ? napi_create_int32(env, narrow, &number)
                                        : napi_create_int64(env, cell.integer, &number));
      return {env, number};
    }
  }
}

}  // namespace

Marshalled fromWire(Realm& realm, ValueType type, const Napi::Value& wire) {
  return toNative(realm, type, wire, 1);
}

Napi::Value toWire(Realm& realm, Argument argument) { return raise(realm, argument, 1); }

BorrowedPointer borrowedPointerFromJs(Realm& realm, const Napi::Value& wire) {
  const auto address = [](const Napi::Value& value) { return Cell{bigIntFromJs(value)}.pointer; };
  if (wire.IsNull()) return {};
  if (wire.IsBigInt()) return {address(wire), nullptr};
  if (wire.IsArray()) {
    const Napi::Array parts = arrayFromJs(wire);
    return {address(parts[0U]), shareResource(parts[1U])};
  }
  if (wire.IsNumber()) {
    const std::shared_ptr<GObject> object = objectFromJs(realm, wire, G_TYPE_OBJECT);
    return {object.get(), object};
  }
  const auto held = resourceFromJs<Argument>(wire);
  return {held->cell().pointer, held};
}

Napi::Value addressToJs(Napi::Env env, gconstpointer address) {
  if (address == nullptr) return env.Null();
  return Napi::BigInt::New(env, static_cast<uint64_t>(reinterpret_cast<guintptr>(address)));
}

std::pair<guint8*, size_t> bytesFromJs(const Napi::Value& wire) {
  napi_typedarray_type type = napi_int8_array;
  size_t size = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(wire.Env(), wire, &type, &size, &data, nullptr, nullptr) !=
          napi_ok ||
      type != napi_uint8_array) {
    throw core::invalidValue("Expected a Uint8Array, got another kind of value.");
  }
  return {static_cast<guint8*>(data), size};
}

std::pair<void*, size_t> memoryFromJs(const Napi::Value& wire) {
  // In the order of napi_typedarray_type.
  static constexpr std::array<guint8, 11> kItemSizes = {1, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8};
  napi_typedarray_type type = napi_int8_array;
  size_t count = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(wire.Env(), wire, &type, &count, &data, nullptr, nullptr) !=
          napi_ok ||
      static_cast<size_t>(type) >= kItemSizes.size()) {
    throw core::invalidValue("Expected a typed array, got another kind of value.");
  }
  return {data, count * kItemSizes[type]};
}

size_t utf8Length(const Napi::Value& wire) {
  size_t length = 0;
  if (napi_get_value_string_utf8(wire.Env(), wire, nullptr, 0, &length) != napi_ok) {
    throw core::invalidValue("Expected a string, got another kind of value.");
  }
  return length;
}

gchar* copyString(const Napi::Value& wire) {
  const size_t size = utf8Length(wire) + 1;
  core::OwnedString text(static_cast<gchar*>(core::allocate(size)));
  check(wire.Env(), napi_get_value_string_utf8(wire.Env(), wire, text.get(), size, nullptr));
  return text.release();
}

// Always a copy: GBytes must not change, and Electron forbids buffers over foreign memory.
Napi::Value bytesToJs(Napi::Env env, gconstpointer data, size_t size) {
  if (size == 0) return Napi::Buffer<guint8>::New(env, 0);
  if (size > G_MAXUINT32) {
    throw core::invalidValue(
        "C gave " + std::to_string(size) +
        " bytes, and a Buffer can have less than 4 GiB. Ask for less at a time.");
  }
  core::checkMemoryFor(size);
  return Napi::Buffer<guint8>::Copy(env, static_cast<const guint8*>(data), size);
}

uint32_t ParamTable::indexOf(GParamSpec* spec) {
  const auto [entry, isNew] = indices_.try_emplace(spec, specs_.size());
  if (isNew) specs_.emplace_back(g_param_spec_ref(spec));
  return entry->second;
}

}  // namespace binding
