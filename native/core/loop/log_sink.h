// Listens to GLib's log messages through its default handler. The writer function can be set only
// once, so it is left to the application.
#pragma once

#include <glib.h>

#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace core {

struct LogMessage {
  std::optional<std::string> domain;
  guint level;  // a library's own levels lie outside the range of GLogLevelFlags
  std::string text;
};

// Collects messages from every thread for as long as it exists.
class LogSink {
 public:
  static constexpr size_t kCapacity = 10000;

  struct Filter {
    std::optional<std::string> domain;
    guint levels;
    bool echo;  // whether what it collects is printed as well
  };
  struct Batch {
    std::vector<LogMessage> messages;
    size_t missed = 0;  // for lack of room
  };

  // `wake` says that there is something to take. It runs on any thread and under GLib's locks.
  LogSink(Filter filter, std::function<void()> wake);
  LogSink(const LogSink&) = delete;
  LogSink& operator=(const LogSink&) = delete;
  // Prints what was never taken.
  ~LogSink();

  Batch take();

  // How a sink of any copy of the addon appears in the shared record.
  struct Link {
    gboolean (*offer)(void* sink, const char* domain, GLogLevelFlags level, const char* text);
    void* sink;
  };

 private:
  // True if the message need not be printed.
  bool offer(const char* domain, GLogLevelFlags level, const char* text);

  const Filter filter_;
  const std::function<void()> wake_;
  Link link_;
  std::mutex mutex_;
  Batch batch_;
};

}  // namespace core
