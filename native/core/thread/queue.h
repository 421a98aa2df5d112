// GAsyncQueue.
#pragma once

#include "core/thread/item.h"
#include "core/thread/primitive.h"

namespace core::threading {

PrimitiveRef openQueue(const Name& name);
void pushItem(Primitive& primitive, Item item, bool toFront);
std::optional<Item> popItem(Primitive& primitive, const Patience& patience);
guint queueLength(Primitive& primitive);

}  // namespace core::threading
