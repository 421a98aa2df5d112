// How the values of a GType are represented. Decided once per property, signal or signature.
#pragma once

#include <glib-object.h>

namespace core {

enum class Kind : guint8 {
  Void,
  Boolean,
  Int8,
  UInt8,
  Int16,
  UInt16,
  Int32,
  UInt32,
  Int64,
  UInt64,
  // A glong or gulong where it has 32 bits. JavaScript gets a bigint for it on every system.
  Long32,
  ULong32,
  Float,
  Double,
  Enum,
  Flags,
  Type,
  Pointer,
  // From here on, a value is a pointer that has an owner.
  String,
  Strv,
  Object,
  Bytes,
  ByteArray,
  Error,
  Param,
  Variant,
  Value,
  Boxed,
  // Of a fundamental type that GLib does not define. It exists only inside a GValue.
  Foreign,
};

struct ValueType {
  GType gtype = G_TYPE_NONE;
  Kind kind = Kind::Void;

  static ValueType of(GType type);

  bool hasOwner() const { return kind >= Kind::String; }
};

// The bytes of a C variable of that kind.
size_t widthOf(Kind kind);
const char* kindName(Kind kind);

}  // namespace core
