// GPrivate.
#pragma once

#include "core/thread/primitive.h"

namespace core::threading {

PrimitiveRef openPrivate(const Name& name);
void* getPrivate(Primitive& primitive);
void setPrivate(Primitive& primitive, void* pointer);

}  // namespace core::threading
