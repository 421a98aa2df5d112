// Checks of the length that goes with an array, in calls and in callbacks.
#pragma once

#include "binding/call/signature.h"
#include "core/base/failure.h"

namespace binding {

// The value for the array's length parameter. Throws if that parameter's type cannot hold it.
inline core::Cell checkedLength(const Signature& signature, const Parameter& array, size_t length) {
  const Parameter& parameter = signature.parameters[array.length];
  const core::Cell cell{static_cast<gint64>(length)};
  if (core::readCell(parameter.type->type.kind, &cell).integer == cell.integer) return cell;
  throw core::invalidValue(signature.subjectOf(array) + ": its length, " + std::to_string(length) +
                           ", does not fit parameter " + std::to_string(array.length + 1) + ".");
}

inline void checkSameLength(const Signature& signature, const Parameter& array, size_t length,
                            gint64 other) {
  if (static_cast<gint64>(length) == other) return;
  throw core::invalidValue(signature.subjectOf(array) + ": expected " + std::to_string(other) +
                           " items, because parameter " + std::to_string(array.length + 1) +
                           " is the length of another array too, got " + std::to_string(length) +
                           ".");
}

// For an array that the caller allocates.
inline size_t checkedCapacity(const Signature& signature, const Parameter& array, gint64 capacity) {
  const size_t limit =
      array.type->item->type.kind == core::Kind::UInt8 ? G_MAXUINT32 : core::kMaxItems;
  if (capacity >= 0 && static_cast<size_t>(capacity) <= limit) return capacity;
  throw core::invalidValue(signature.subjectOf(array) + ": expected a length from 0 to " +
                           std::to_string(limit) + ", got " + std::to_string(capacity) + ".");
}

}  // namespace binding
