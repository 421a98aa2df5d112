// Turns wire values into C values of any CType. This is the only code that builds C's containers.
//
//   file name          a string or a Uint8Array
//   instance, struct   a resource
//   buffer             a typed array
//   array, GArray      a typed array if the items are numbers, else an array of wire values
//   list, GPtrArray    an array of wire values
//   GHashTable         an array in which keys and values take turns
#pragma once

#include <vector>

#include "binding/wire.h"
#include "core/value/received.h"
#include "core/value/scratch.h"

namespace binding {

// What C borrows is kept by the scratch. What C is to own is freed again with the writer, unless
// commit() has been called.
class Writer {
 public:
  enum class Mode {
    InPlace,   // for a call on this thread: objects are pinned, and typed arrays are not copied
    Detached,  // any thread may use the values and destroy the scratch
  };

  // `callee` is the function that gets the values, in case that is their own free function.
  Writer(Realm& realm, core::Scratch& scratch, Mode mode, const void* callee = nullptr)
      : realm_(realm), scratch_(scratch), isDetached_(mode == Mode::Detached), callee_(callee) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() {
    if (G_UNLIKELY(gifts_ != nullptr)) takeBack();
  }

  // Fills in `variable`, which is zeroed, has room for a Cell at least, and outlives the writer.
  // Gives the number of items if the value is an array.
  size_t write(const core::CTypeRef& type, const Napi::Value& wire, void* variable);
  // An empty GArray or GPtrArray, for C to fill.
  static void* newEmpty(const core::CType& type);

  void commit() {
    gifts_ = nullptr;
    if (G_UNLIKELY(!givenStructs_.empty())) giveUpStructs();
  }

  // The typed arrays that C uses in place.
  std::vector<napi_value> lentArrays;

 private:
  struct Gift {
    Gift* older;
    const core::CTypeRef& type;
    void* variable;
    size_t length;
  };

  void writeValue(const core::CTypeRef& type, const Napi::Value& wire, void* variable,
                  size_t& length);
  void writeItem(const core::CTypeRef& type, const Napi::Value& wire, void* variable);
  void writePointerItem(const core::CTypeRef& type, const Napi::Value& wire, gpointer* variable);
  core::Cell plain(const core::CType& type, const Napi::Value& wire);
  char* string(const core::CType& type, const Napi::Value& wire);
  char* fileName(const core::CType& type, const Napi::Value& wire);
  void* instance(const core::CType& type, const Napi::Value& wire);
  void writeInlineValue(const core::CType& type, const Napi::Value& wire, void* variable);
  void* structPointer(const core::CType& type, const Napi::Value& wire);
  void writeInlineStruct(const core::CType& type, const core::StructRef& held, void* variable);
  void noteUse(const core::CType& type, const core::StructRef& held);

  // In writer_containers.cc.
  void* buffer(const Napi::Value& wire, size_t& length);
  void writeArray(const core::CType& type, const Napi::Value& wire, void* variable, size_t& length);
  void writeList(const core::CType& type, const Napi::Value& wire, void* variable);
  void writePtrArray(const core::CType& type, const Napi::Value& wire, void* variable);
  void writeGArray(const core::CType& type, const Napi::Value& wire, void* variable);
  void writeTable(const core::CType& type, const Napi::Value& wire, void* variable);
  void place(const core::CType& type, void* container, GDestroyNotify unref, void* variable);

  void discard(const core::CTypeRef& type, void* variable, size_t length);
  void takeBack();
  void giveUpStructs();

  Realm& realm_;
  core::Scratch& scratch_;
  const bool isDetached_;
  const void* const callee_;
  bool isGiving_ = false;  // C will own the value that is being written, and keep it as it likes
  Gift* gifts_ = nullptr;
  std::vector<core::StructRef> givenStructs_;
  std::vector<void*> spared_;  // what takeBack() must not free, because it was not copied
};

// How to free what a field holds.
struct OldValue {
  core::CTypeRef type;
  gint64 length;
};

// Writes a field of a struct, or a whole struct, and frees or lets go of what was there. `memory`
// is null if the struct is C's or a boxed value. Gives the number of items if the value is an
// array.
size_t storeField(Realm& realm, core::StructMemory* memory, const core::CTypeRef& type,
                  const Napi::Value& wire, char* field, const OldValue& old);

}  // namespace binding
