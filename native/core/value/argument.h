// One C value and the knowledge of who frees it: the form that properties, signals, calls and
// callbacks all convert to and from.
#pragma once

#include <glib-object.h>

#include <cstring>
#include <utility>

#include "core/base/owned.h"
#include "core/value/value_type.h"

namespace core {

// Integers are widened to 64 bits. A Kind::Foreign value is a pointer to its GValue.
union Cell {
  gint64 integer;
  gfloat single;
  gdouble real;
  gpointer pointer;
};

inline Cell pointerCell(gconstpointer pointer) {
  Cell cell{};
  cell.pointer = const_cast<gpointer>(pointer);
  return cell;
}

template <class T>
Cell widen(const void* variable) {
  T value;
  std::memcpy(&value, variable, sizeof value);
  return {static_cast<gint64>(value)};
}

// Reads a C variable of that kind's own width.
inline Cell readCell(Kind kind, const void* variable) {
  switch (kind) {
    case Kind::Void:
      return {};
    case Kind::Int8:
      return widen<gint8>(variable);
    case Kind::UInt8:
      return widen<guint8>(variable);
    case Kind::Int16:
      return widen<gint16>(variable);
    case Kind::UInt16:
      return widen<guint16>(variable);
    case Kind::Boolean:
    case Kind::Enum:
    case Kind::Int32:
    case Kind::Long32:
      return widen<gint32>(variable);
    case Kind::Float:  // its bits, unchanged
    case Kind::Flags:
    case Kind::UInt32:
    case Kind::ULong32:
      return widen<guint32>(variable);
    default:
      return widen<gint64>(variable);
  }
}

// Borrows the contents of a GValue.
// Every value type of GLib's own keeps its contents in data[0]. The code that glib-genmarshal
// writes relies on that too, so it cannot change.
inline Cell peekCell(Kind kind, const GValue* value) {
  return kind == Kind::Foreign ? pointerCell(value) : readCell(kind, &value->data[0]);
}

class Argument {
 public:
  Argument() = default;
  Argument(ValueType type, Cell cell, Transfer transfer)
      : type_(type), cell_(cell), owned_(transfer == Transfer::Full && type.hasOwner()) {}
  Argument(Argument&& other) noexcept
      : type_(other.type_), cell_(other.cell_), owned_(std::exchange(other.owned_, false)) {}
  Argument& operator=(Argument&& other) noexcept {
    std::swap(type_, other.type_);
    std::swap(cell_, other.cell_);
    std::swap(owned_, other.owned_);
    return *this;
  }
  ~Argument() {
    if (owned_) free();
  }

  // What a C function has returned. A floating reference is ours, whatever `transfer` says.
  static Argument returned(ValueType type, Cell cell, Transfer transfer) {
    const bool isSunk = type.kind >= Kind::Object && sinkIfFloating(type.kind, cell.pointer);
    return {type, cell, isSunk ? Transfer::Full : transfer};
  }
  static Argument peek(ValueType type, const GValue* value) {
    return {type, peekCell(type.kind, value), Transfer::None};
  }

  ValueType type() const { return type_; }
  Cell cell() const { return cell_; }
  template <class T>
  T* as() const {
    return static_cast<T*>(cell_.pointer);
  }

  // Copies or references a borrowed value, so that it outlives its source.
  void own();
  // Gives the caller a value to free: transfer full.
  Cell release() {
    own();
    owned_ = false;
    return cell_;
  }
  // `value` is initialised, to this type or one that can hold it.
  void moveInto(GValue* value) {
    if (type_.hasOwner()) return movePointerInto(value);
    value->data[0].v_int64 = cell_.integer;
  }

 private:
  static bool sinkIfFloating(Kind kind, gpointer pointer);
  void movePointerInto(GValue* value);
  void free();

  ValueType type_;
  Cell cell_{};
  bool owned_ = false;
};

}  // namespace core
