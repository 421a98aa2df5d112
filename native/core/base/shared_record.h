// State that every worker and every installed copy of this package must agree on.
#pragma once

#include <glib.h>

#include <type_traits>

namespace core {

// The process's one zero-filled block of that name. It is never freed.
void* sharedBlock(const char* name, gsize size);

// Another release of the package may have made the record, so it is a plain C struct, of GLib's
// containers and C function pointers, that is valid when zero-filled. `Record::kName` ends in the
// version of its layout; a released layout never changes.
template <class Record>
Record& sharedRecord() {
  static_assert(std::is_standard_layout_v<Record> && std::is_trivially_destructible_v<Record>);
  static auto* const record = static_cast<Record*>(sharedBlock(Record::kName, sizeof(Record)));
  return *record;
}

}  // namespace core
