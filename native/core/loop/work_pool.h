#pragma once

#include <functional>

namespace core {

constexpr int kMaxPoolThreads = 256;

// Runs `work`, which must not throw, on a GThreadPool: blocking work must not take one of libuv's
// four threads from the file system. Work waits in line while kMaxPoolThreads are busy.
void runOnPool(std::function<void()> work);
// Whether this thread is running such work.
bool isPoolThread();

}  // namespace core
