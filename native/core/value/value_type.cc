#include "core/value/value_type.h"

#include <array>

namespace core {
namespace {

static_assert(sizeof(gpointer) == sizeof(gint64) && G_BYTE_ORDER == G_LITTLE_ENDIAN,
              "gobject-host supports 64-bit little-endian platforms only");

Kind boxedKind(GType type) {
  if (type == G_TYPE_STRV) return Kind::Strv;
  if (type == G_TYPE_BYTES) return Kind::Bytes;
  if (type == G_TYPE_BYTE_ARRAY) return Kind::ByteArray;
  if (type == G_TYPE_ERROR) return Kind::Error;
  if (type == G_TYPE_VALUE) return Kind::Value;
  return Kind::Boxed;
}

Kind kindOf(GType type) {
  switch (G_TYPE_FUNDAMENTAL(type)) {
    case G_TYPE_NONE:
      return Kind::Void;
    case G_TYPE_BOOLEAN:
      return Kind::Boolean;
    case G_TYPE_CHAR:
      return Kind::Int8;
    case G_TYPE_UCHAR:
      return Kind::UInt8;
    case G_TYPE_INT:
      return Kind::Int32;
    case G_TYPE_UINT:
      return Kind::UInt32;
    case G_TYPE_LONG:
      return sizeof(glong) == 4 ? Kind::Long32 : Kind::Int64;
    case G_TYPE_INT64:
      return Kind::Int64;
    case G_TYPE_ULONG:
      return sizeof(gulong) == 4 ? Kind::ULong32 : Kind::UInt64;
    case G_TYPE_UINT64:
      return Kind::UInt64;
    case G_TYPE_FLOAT:
      return Kind::Float;
    case G_TYPE_DOUBLE:
      return Kind::Double;
    case G_TYPE_ENUM:
      return Kind::Enum;
    case G_TYPE_FLAGS:
      return Kind::Flags;
    case G_TYPE_POINTER:
      return type == G_TYPE_GTYPE ? Kind::Type : Kind::Pointer;
    case G_TYPE_STRING:
      return Kind::String;
    case G_TYPE_INTERFACE:
    case G_TYPE_OBJECT:
      return Kind::Object;
    case G_TYPE_PARAM:
      return Kind::Param;
    case G_TYPE_VARIANT:
      return Kind::Variant;
    case G_TYPE_BOXED:
      return boxedKind(type);
    default:
      return Kind::Foreign;
  }
}

}  // namespace

ValueType ValueType::of(GType type) {
  const GType plain = type & ~G_SIGNAL_TYPE_STATIC_SCOPE;
  return {plain, kindOf(plain)};
}

size_t widthOf(Kind kind) {
  switch (kind) {
    case Kind::Int8:
    case Kind::UInt8:
      return 1;
    case Kind::Int16:
    case Kind::UInt16:
      return 2;
    case Kind::Boolean:
    case Kind::Int32:
    case Kind::UInt32:
    case Kind::Long32:
    case Kind::ULong32:
    case Kind::Float:
    case Kind::Enum:
    case Kind::Flags:
      return 4;
    default:
      return 8;
  }
}

const char* kindName(Kind kind) {
  static constexpr std::array kNames = {
      "void",  "boolean", "int8",   "uint8",   "int16",  "uint16", "int32", "uint32",
      "int64", "uint64",  "long32", "ulong32", "float",  "double", "enum",  "flags",
      "type",  "pointer", "string", "strv",    "object", "bytes",  "bytes", "error",
      "param", "variant", "value",  "boxed",   "foreign"};
  static_assert(kNames.size() == static_cast<size_t>(Kind::Foreign) + 1);
  return kNames[static_cast<size_t>(kind)];
}

}  // namespace core
