// GMutex, GRecMutex and GRWLock.
#pragma once

#include "core/thread/primitive.h"

namespace core::threading {

PrimitiveRef openLock(Kind kind, const Name& name);
bool takeLock(Primitive& primitive, Mode mode, const Patience& patience);
// False if this thread does not hold the lock in that mode.
bool releaseLock(Primitive& primitive, Mode mode);

}  // namespace core::threading
