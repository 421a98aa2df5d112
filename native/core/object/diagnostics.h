// What tests and checks need to know about objects.
#pragma once

#include <glib-object.h>

#include <atomic>
#include <memory>

namespace core {

// Finalized means that GObject's own finalize has run, so every class has chained up to it.
enum class LifeStage { Alive = 0, Disposed = 1, Finalized = 2 };
using LifeWatch = std::atomic<LifeStage>;

// Holds no reference to the object.
std::shared_ptr<LifeWatch> watchLife(GObject* object);

// Lets several threads make and drop an instance at the same moment. Throws a Failure.
void raceCreation(GType type, unsigned threadCount);

}  // namespace core
