// The memory of a struct that JavaScript holds, unless that is a boxed value which GLib frees.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "core/value/argument.h"
#include "core/value/c_type.h"

namespace core {

// JavaScript holds every struct as a shared Argument, as it holds a boxed value.
using StructRef = std::shared_ptr<Argument>;

class StructMemory {
 public:
  // What the pointers in the struct lead to, by the start and the end of the field.
  using Targets = std::map<std::pair<char*, char*>, std::shared_ptr<const void>>;

  // Zeroed.
  static StructRef allocate(const CTypeRef& type);
  // Takes over a struct from C, to free it with the type's function or with g_free().
  static StructRef adopt(const CTypeRef& type, void* address);
  // With Transfer::Full, the copy takes over what the fields of `source` own.
  static StructRef copy(const CTypeRef& type, const void* source, Transfer transfer);
  // A struct inside `owner`, or one that `owner` points at, or with no owner one that C keeps.
  static StructRef view(const CType& type, void* address, const StructRef& owner);
  // An owner for view(), whose views stay valid when `field` is overwritten: see field_anchor.h.
  static StructRef anchoredAt(const char* field, const StructRef& owner);

  // The memory that the struct lies in. Null if that is C's or a boxed value's.
  static StructMemory* of(const StructRef& held);
  // Other structs may point at this one from now on. A view() that this thread gets through such a
  // pointer then shares the memory, so it keeps the struct alive and owns what it is assigned.
  static void notePointedAt(const StructRef& held);
  // `resource` as a struct that lies in such memory, or null.
  static StructRef refIn(const std::shared_ptr<const void>& resource);
  // Throws if the struct has been given to C.
  static char* addressOf(const StructRef& held);

  StructMemory(CTypeRef type, void* address, bool isAdopted);
  StructMemory(const StructMemory&) = delete;
  StructMemory& operator=(const StructMemory&) = delete;
  ~StructMemory();

  void* address() const { return address_; }
  const void* freeFunction() const {
    return isAdopted_ && type_->free ? type_->free->address : nullptr;
  }
  // C frees it from now on.
  void giveUp();

  // Replaces what was kept for the field, and for the fields inside it.
  void keep(char* field, size_t size, std::shared_ptr<const void> target);
  const Targets& targets() const { return targets_; }

  // A callback's copy of a struct, whose numbers are copied back to C afterwards.
  bool isMirror = false;

 private:
  bool contains(const void* address) const;
  static std::shared_ptr<StructMemory> pointedAt(const void* address);
  void forgetPointers();

  const CTypeRef type_;
  void* const address_;
  const bool isAdopted_;
  bool isGivenUp_ = false;
  bool isPointedAt_ = false;
  Targets targets_;
};

// Copies the bytes of a struct, and then what its `fields` point at. `keep` gets the copies that
// the new struct does not own, or with `keepsAll` every one. Without `keep`, C gets them all.
using FieldKeeper = std::function<void(const CType::Field&, std::shared_ptr<const void>)>;
void copyStruct(const CType& type, char* target, const void* source, const FieldKeeper& keep,
                bool keepsAll = false);

// C owns a copy of `source`. Keeps what that points at, unless copyStruct() has copied it.
void keepForever(const CType& type, const char* source, const StructMemory::Targets& targets);

}  // namespace core
