#include "core/loop/poller.h"

#include <string>
#include <system_error>

#include "core/base/failure.h"
#include "platform/poll.h"

namespace core {
namespace {

platform::Wakeup newWakeup() {
  try {
    return {};
  } catch (const std::system_error& error) {
    throw invalidState("Cannot start GLib's main loop: " + error.code().message() + ".");
  }
}

}  // namespace

Poller::Poller(std::function<void()> woken) : woken_(std::move(woken)), wakeup_(newWakeup()) {}

Poller::~Poller() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  interrupt(alarm());
  if (thread_.joinable()) thread_.join();
}

void Poller::interrupt(int alarm) { platform::Wakeup::signal(alarm); }

void Poller::arm(std::vector<GPollFD> descriptors, int timeoutMilliseconds) {
  descriptors.push_back({alarm(), G_IO_IN, 0});
  {
    const std::lock_guard lock(mutex_);
    descriptors_ = std::move(descriptors);
    timeout_ = timeoutMilliseconds;
    armed_ = true;
  }
  changed_.notify_one();
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
}

void Poller::run() {
  while (true) {
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return armed_ || stopping_; });
      if (stopping_) return;
      armed_ = false;
    }
    platform::pollForOtherThread(descriptors_, timeout_);
    if (descriptors_.back().revents != 0) wakeup_.clear();
    woken_();
  }
}

}  // namespace core
