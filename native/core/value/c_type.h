// How a parameter, a result, an item or a field is laid out in C, and who frees it.
// lib/call/c-type.ts builds these from the user's specs.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/base/owned.h"
#include "core/base/symbol.h"
#include "core/value/value_type.h"

namespace core {

// Of one container, in either direction. It also ends the walk along a list that is a ring.
constexpr size_t kMaxItems = size_t{1} << 24;

enum class Form : guint8 {
  Plain = 0,     // what an Argument holds
  FileName = 1,  // a string that need not be UTF-8
  Instance = 2,  // of a fundamental type that is not GObject
  Struct = 3,    // also a union, and an opaque pointer that has a free function
  Buffer = 4,    // JavaScript's memory, which C uses in place
  Array = 5,
  List = 6,
  SList = 7,
  PtrArray = 8,
  GArray = 9,
  HashTable = 10,
};

struct CType {
  struct Field {
    size_t offset;
    std::shared_ptr<const CType> type;
    // The integer field that has the number of an array's items. Void if there is none.
    Kind lengthKind = Kind::Void;
    size_t lengthOffset = 0;
  };

  Form form = Form::Plain;
  ValueType type;  // gpointer for a container, and for a struct without a GType
  // Of this level alone: transfer container is Full here and None in the item.
  Transfer transfer = Transfer::None;
  // The variable holds the struct, the GValue or the items, and not a pointer to them.
  bool isInline = false;
  size_t size = 0;      // of the variable
  bool isFlat = false;  // no pointer is anywhere in the variable

  // Structs.
  size_t structSize = 0;  // 0 if opaque
  bool isView = false;    // used in place, where it would otherwise be copied
  std::shared_ptr<const Symbol> free;
  std::vector<Field> fields;  // those that a copy of the struct must copy in turn
  std::string members;        // see CallType

  // Containers.
  std::shared_ptr<const CType> item;
  std::shared_ptr<const CType> key;
  // The same, as a GPtrArray, GArray or GHashTable holds them that C only borrows.
  std::shared_ptr<const CType> keptItem;
  std::shared_ptr<const CType> keptKey;
  size_t fixedSize = 0;
  bool hasLength = false;  // a parameter or a field says how many items there are
  bool zeroTerminated = false;

  // Equal for types that convert alike, in any thread.
  std::string identity() const;

  bool isOwned() const { return transfer == Transfer::Full; }
  // A number, an enum or a boolean: its bytes are all there is to it.
  bool isNumber() const { return form == Form::Plain && type.kind < Kind::Type; }
  // Whether reading or writing it leaves nothing to keep or to free.
  bool isScalar() const { return form == Form::Plain && type.kind <= Kind::Type; }
  bool isBoxed() const { return type.kind == Kind::Boxed; }
};

using CTypeRef = std::shared_ptr<const CType>;

// The type as a container holds it that frees its items. What cannot be copied stays borrowed.
CTypeRef ownedVersion(const CTypeRef& type);

}  // namespace core
