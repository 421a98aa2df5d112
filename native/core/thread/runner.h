// GThread and GThreadPool: the primitives that run a C function.
#pragma once

#include "core/base/symbol.h"
#include "core/thread/primitive.h"

namespace core::threading {

// An argument, valid for as long as `keepAlive` has an owner.
struct UserData {
  void* address = nullptr;
  std::shared_ptr<const void> keepAlive;
};

// With a name that is taken, this and openPool() give what has the name and start nothing.
PrimitiveRef startThread(const Name& name, const std::string& label, const Symbol& function,
                         const UserData& data, bool returnsPointer);
PrimitiveRef ownThread();
// What the function returned.
std::optional<void*> joinThread(Primitive& primitive, const Patience& patience);

PrimitiveRef openPool(const Name& name, const Symbol& function, const UserData& userData,
                      gint maxThreads);
void pushTask(Primitive& primitive, const UserData& data);
// Waits until no task is queued or running.
bool drainPool(Primitive& primitive, const Patience& patience);
void setMaxThreads(Primitive& primitive, gint maxThreads);
GThreadPool* poolOf(Primitive& primitive);

// The function that a thread or a pool runs.
void* functionOf(Primitive& primitive);

}  // namespace core::threading
