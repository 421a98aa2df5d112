#pragma once

#include <glib.h>

#include "core/base/owned.h"

namespace core::threading {

// What a queue or a GOnce carries: a serialised JavaScript value if there is one, else C's pointer.
struct Item {
  Owned<GBytes, g_bytes_unref> clone;
  void* pointer = nullptr;
};

}  // namespace core::threading
