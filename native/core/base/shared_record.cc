#include "core/base/shared_record.h"

#include <string>

#include "core/base/owned.h"

namespace core {

// Copies of the addon share nothing but GLib, which has no "create unless present" for global
// data. Quarks do give a total order: each copy interns the address of its own candidate, and the
// earliest such quark wins.
void* sharedBlock(const char* name, gsize size) {
  const std::string prefix = std::string("gobject-host/") + name + "@";
  const GQuark start = g_quark_from_string(prefix.c_str());

  Owned<void> candidate(g_malloc0(size));
  const std::string ballot = prefix + std::to_string(reinterpret_cast<guintptr>(candidate.get()));
  const GQuark mine = g_quark_from_string(ballot.c_str());

  for (GQuark quark = start + 1; quark < mine; quark++) {
    const char* text = g_quark_to_string(quark);
    if (g_str_has_prefix(text, prefix.c_str())) {
      return reinterpret_cast<void*>(g_ascii_strtoull(text + prefix.size(), nullptr, 10));
    }
  }
  return candidate.release();
}

}  // namespace core
