// A value from C, of any CType, with the duty to free what its type says. Any thread may read one,
// and the JavaScript thread then converts it. This is the only code that walks C's containers.
#pragma once

#include <exception>
#include <vector>

#include "core/value/struct_memory.h"

namespace core {

class Received {
 public:
  struct Source {
    // The number of items of an array that has a length parameter or field.
    gint64 length = 0;
    // A floating reference in a function's result is ours. One in a callback's argument is not.
    bool isResult = false;
    // The struct whose field is read. A struct in it is a view that keeps it alive.
    const StructRef* owner = nullptr;
    // Structs that must not be freed, whatever the type says.
    const std::vector<void*>* spared = nullptr;
    // The value is only to be freed. What it borrows may be gone already, and is not read.
    bool isDiscarded = false;
  };

  // Reads the C variable. A failure is kept for check(), so that other values are still freed.
  Received(const CTypeRef& ofType, void* variable, const Source& source) noexcept;
  Received(const CTypeRef& ofType, StructRef held)
      : type(ofType.get()), structure(std::move(held)) {}

  // Frees what the variable owns.
  static void discard(const CTypeRef& type, void* variable, const Source& source) noexcept;
  static void discard(const CTypeRef& type, void* variable) noexcept;
  // Frees what the fields of a struct own.
  static void discardFields(const CType& type, void* structure) noexcept;

  // Copies what is borrowed, so that another thread can convert it later.
  void own() noexcept;
  void check() const {
    if (G_UNLIKELY(failure_ != nullptr)) std::rethrow_exception(failure_);
  }

  const CType* type;

 private:
  void read(const CTypeRef& ofType, void* variable, const Source& source);
  void readInlineValue(void* variable);
  void readStruct(const CTypeRef& ofType, void* address, const Source& source);
  void readItems(char* data, size_t count, size_t stride, const Source& source);
  template <class NextVariable>
  void readEach(size_t count, const Source& source, NextVariable next);
  void readTable(GHashTable* table, const Source& source);

  std::exception_ptr failure_;
  // Before the items, which it may own.
  std::unique_ptr<void, GDestroyNotify> container_{nullptr, nullptr};

 public:
  // Which of these holds the value depends on the type's form.
  Argument leaf;
  StructRef structure;
  std::vector<Argument> leaves;   // the items of a list or an array, if each is only a leaf
  std::vector<Received> items;    // any other items; keys and values take turns
  const void* numbers = nullptr;  // the items of an array of numbers
  size_t numberCount = 0;
  bool isNull = false;
};

// A function that frees one item, for a container to call. `isIndirect`: it gets the item's
// address, as a GArray's does. Null if there is nothing to free.
GDestroyNotify destroyNotifyFor(const CTypeRef& item, bool isIndirect);

// Of an array, a GList or a GSList. `length` is as in Source. Throws if there are too many items.
size_t countItems(const CType& type, const void* container, gint64 length);
// The `length` for a field of `structure`.
gint64 lengthOfField(const CType::Field& field, const void* structure);

bool isAllZero(const char* bytes, size_t size);

}  // namespace core
