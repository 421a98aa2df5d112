// The part of the census that knows with which data each GThread was started.
#pragma once

#include <glib.h>

#include <vector>

namespace core {

// Redirects g_thread_new() and g_thread_try_new(), for good. Call it once.
void watchStartedThreads();

// Notes the threads, other than the calling one, whose function is running with this argument.
void noteThreadsWithData(gpointer data);

// The functions of the noted threads that have not returned. It waits a moment for them, because a
// thread that has dropped its reference to an object may only have to return. It gives each
// function once in the process.
std::vector<GThreadFunc> takeNotedThreads();

}  // namespace core
