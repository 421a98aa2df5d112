// One C value and the knowledge of who frees it: the form that properties, signals, calls and
// callbacks all convert to and from.
#pragma once

#include <glib-object.h>

#include <utility>

#include "core/owned.h"
#include "core/value_type.h"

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

// Reads a C variable of that kind's own width.
Cell readCell(Kind kind, const void* variable);
// Borrows the contents of a GValue.
Cell peekCell(Kind kind, const GValue* value);

class Datum {
 public:
  Datum() = default;
  Datum(ValueType type, Cell cell, Transfer transfer)
      : type_(type), cell_(cell), owned_(transfer == Transfer::Full && type.hasOwner()) {}
  Datum(Datum&& other) noexcept
      : type_(other.type_), cell_(other.cell_), owned_(std::exchange(other.owned_, false)) {}
  Datum& operator=(Datum&& other) noexcept {
    std::swap(type_, other.type_);
    std::swap(cell_, other.cell_);
    std::swap(owned_, other.owned_);
    return *this;
  }
  ~Datum() {
    if (owned_) free();
  }

  // What a C function has returned. A floating reference is ours, whatever `transfer` says.
  static Datum returned(ValueType type, Cell cell, Transfer transfer);
  static Datum peek(ValueType type, const GValue* value) {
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
  void moveInto(GValue* value);

 private:
  void free();

  ValueType type_;
  Cell cell_{};
  bool owned_ = false;
};

}  // namespace core
