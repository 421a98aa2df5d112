// GOnce.
#pragma once

#include "core/thread/item.h"
#include "core/thread/primitive.h"

namespace core::threading {

PrimitiveRef openOnce(const Name& name);
GOnceStatus onceStatus(Primitive& primitive);

// True when the GOnce is ready, or when this thread has got the hold on it and so is to run it.
bool enterOnce(Primitive& primitive, const Patience& patience);
// Ends the hold. To end it without a result, so that another caller may try, use abandonHolds().
void finishOnce(Primitive& primitive, Item result);
Item onceResult(Primitive& primitive);

}  // namespace core::threading
