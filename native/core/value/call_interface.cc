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

}  // namespace

ffi_cif* callInterface(Kind result, const std::vector<Kind>& parameters) {
  struct Known {
    std::mutex mutex;
    std::map<std::vector<ffi_type*>, ffi_cif> byShape;
  };
  static auto* const known = new Known();

  std::vector<ffi_type*> shape = {ffiType(result)};
  for (const Kind kind : parameters) shape.push_back(ffiType(kind));

  const std::lock_guard lock(known->mutex);
  const auto [entry, isNew] = known->byShape.try_emplace(std::move(shape));
  auto** types = const_cast<ffi_type**>(entry->first.data());
  if (isNew && ffi_prep_cif(&entry->second, FFI_DEFAULT_ABI, parameters.size(), types[0],
                            types + 1) != FFI_OK) {
    known->byShape.erase(entry);
    throw invalidValue("libffi cannot call a function of this signature.");
  }
  return &entry->second;
}

}  // namespace core
