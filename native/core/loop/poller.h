// A thread that does nothing but sleep in poll() on behalf of a JavaScript thread.
#pragma once

#include <glib.h>

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "platform/wakeup.h"

namespace core {

class Poller {
 public:
  // `woken` runs on the poller's thread, once for each arm().
  explicit Poller(std::function<void()> woken);
  Poller(const Poller&) = delete;
  Poller& operator=(const Poller&) = delete;
  ~Poller();

  // Call again only after `woken`. A negative timeout is none.
  void arm(std::vector<GPollFD> descriptors, int timeoutMilliseconds);

  // Ends the present or the next sleep. It takes a plain number so that any copy of the addon
  // can wake any other's poller.
  int alarm() const { return wakeup_.id(); }
  static void interrupt(int alarm);

 private:
  void run();

  const std::function<void()> woken_;
  const platform::Wakeup wakeup_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<GPollFD> descriptors_;
  int timeout_ = -1;
  bool armed_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace core
