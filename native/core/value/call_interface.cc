#include "core/value/call_interface.h"

#include <map>
#include <mutex>

#include "core/base/failure.h"

namespace core {
namespace {

ffi_type* ffiType(Kind kind) {
  switch (kind) {
    case Kind::Void:
      return &ffi_type_void;
    case Kind::Int8:
      return &ffi_type_sint8;
    case Kind::UInt8:
      return &ffi_type_uint8;
    case Kind::Int16:
      return &ffi_type_sint16;
    case Kind::UInt16:
      return &ffi_type_uint16;
    case Kind::Boolean:
    case Kind::Enum:
    case Kind::Int32:
    case Kind::Long32:
      return &ffi_type_sint32;
    case Kind::Flags:
    case Kind::UInt32:
    case Kind::ULong32:
      return &ffi_type_uint32;
    case Kind::Int64:
      return &ffi_type_sint64;
    case Kind::Type:
    case Kind::UInt64:
      return &ffi_type_uint64;
    case Kind::Float:
      return &ffi_type_float;
    case Kind::Double:
      return &ffi_type_double;
    default:
      return &ffi_type_pointer;
  }
}

ffi_type* memberType(char letter) {
  switch (letter) {
    case 'b':
      return &ffi_type_uint8;
    case 's':
      return &ffi_type_uint16;
    case 'i':
      return &ffi_type_uint32;
    case 'f':
      return &ffi_type_float;
    case 'd':
      return &ffi_type_double;
    default:
      return &ffi_type_uint64;
  }
}

struct Known {
  struct Struct {
    ffi_type type{};
    std::vector<ffi_type*> members;
  };

  ffi_type* typeOf(const CallType& type) {
    if (type.members.empty()) return ffiType(type.kind);
    const auto [entry, isNew] = structs.try_emplace(type.members);
    Struct& made = entry->second;
    if (isNew) {
      for (const char letter : type.members) made.members.push_back(memberType(letter));
      made.members.push_back(nullptr);
      made.type.type = FFI_TYPE_STRUCT;
      made.type.elements = made.members.data();
    }
    return &made.type;
  }

  std::mutex mutex;
  std::map<std::string, Struct> structs;
  std::map<std::pair<std::vector<ffi_type*>, int>, ffi_cif> interfaces;
};

}  // namespace

ffi_cif* callInterface(const CallType& result, const std::vector<CallType>& parameters,
                       int variadicFrom) {
  static auto* const known = new Known();
  const std::lock_guard lock(known->mutex);
  std::vector<ffi_type*> shape = {known->typeOf(result)};
  for (const CallType& type : parameters) shape.push_back(known->typeOf(type));

  const auto [entry, isNew] = known->interfaces.try_emplace({std::move(shape), variadicFrom});
  ffi_cif* made = &entry->second;
  if (!isNew) return made;
  auto** types = const_cast<ffi_type**>(entry->first.first.data());
  const ffi_status status =
      variadicFrom < 0 ? ffi_prep_cif(made, FFI_DEFAULT_ABI, parameters.size(), types[0], types + 1)
                       : ffi_prep_cif_var(made, FFI_DEFAULT_ABI, variadicFrom, parameters.size(),
                                          types[0], types + 1);
  if (status == FFI_OK) return made;
  known->interfaces.erase(entry);
  throw invalidValue("libffi cannot call a function of this signature.");
}

}  // namespace core
