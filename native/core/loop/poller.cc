#include "core/loop/poller.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <string>

#include "core/base/failure.h"

namespace core {

Poller::Poller(std::function<void()> woken)
    : woken_(std::move(woken)), alarm_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (alarm_ < 0) {
    throw invalidState(std::string("Cannot start GLib's main loop: ") + g_strerror(errno) + ".");
  }
}

Poller::~Poller() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  interrupt(alarm_);
  if (thread_.joinable()) thread_.join();
  close(alarm_);
}

void Poller::interrupt(int alarm) { eventfd_write(alarm, 1); }

void Poller::arm(std::vector<GPollFD> descriptors, int timeoutMilliseconds) {
  descriptors.push_back({alarm_, G_IO_IN, 0});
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
    g_poll(descriptors_.data(), descriptors_.size(), timeout_);
    eventfd_t interruptions = 0;
    if (descriptors_.back().revents != 0) eventfd_read(alarm_, &interruptions);
    woken_();
  }
}

}  // namespace core
