// Turns values from C, of any CType, into wire values. They are as in writer.h, except:
//
//   instance                         as a GValue
//   array or GArray of numbers       a Buffer of their bytes
#pragma once

#include "binding/wire.h"
#include "core/value/received.h"

namespace binding {

// Takes what the value owns, and copies what it borrows.
Napi::Value receivedToWire(Realm& realm, core::Received& value);

}  // namespace binding
