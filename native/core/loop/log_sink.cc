#include "core/loop/log_sink.h"

#include <utility>

#include "core/base/owned.h"
#include "core/base/shared_record.h"
#include "platform/variables.h"

namespace core {
namespace {

struct Handler {
  GLogFunc function;
  gpointer data;
};

struct LogRecord {
  static constexpr const char* kName = "log-1";
  GMutex mutex;
  GSList* links;
  GLogFunc ours;  // of whichever copy came first
  Handler displaced;
};

// GLib gives back the old function but not its data, without which that function cannot be called
// or put back. So we see which of GLib's variables takes our data, and what it held before.
Handler exchangeHandler(Handler next) {
  static char marker;
  const platform::Variables before(reinterpret_cast<void*>(&g_log_set_default_handler));
  const GLogFunc function = g_log_set_default_handler(sharedRecord<LogRecord>().ours, &marker);
  const Handler old{function, before.replacedBy(&marker)};
  g_log_set_default_handler(next.function, next.data);
  return old;
}

void print(Handler handler, const char* domain, GLogLevelFlags level, const char* text) {
  // The displaced handler may once have displaced ours, and so pass the message back.
  static thread_local bool isPrinting = false;
  if (isPrinting || handler.function == nullptr) {
    return g_log_default_handler(domain, level, text, nullptr);
  }
  isPrinting = true;
  handler.function(domain, level, text, handler.data);
  isPrinting = false;
}

void onMessage(const char* domain, GLogLevelFlags level, const char* text, gpointer) {
  auto& record = sharedRecord<LogRecord>();
  bool isTaken = false;
  Handler displaced{};
  {
    const MutexLock lock(record.mutex);
    for (const GSList* each = record.links; each != nullptr; each = each->next) {
      const auto* link = static_cast<const LogSink::Link*>(each->data);
      if (link->offer(link->sink, domain, level, text)) isTaken = true;
    }
    displaced = record.displaced;
  }
  // After a fatal message no JavaScript runs.
  if (!isTaken || (level & G_LOG_FLAG_FATAL) != 0) print(displaced, domain, level, text);
}

}  // namespace

LogSink::LogSink(Filter filter, std::function<void()> wake)
    : filter_(std::move(filter)), wake_(std::move(wake)), link_{nullptr, this} {
  link_.offer = [](void* sink, const char* domain, GLogLevelFlags level, const char* text) {
    return static_cast<gboolean>(static_cast<LogSink*>(sink)->offer(domain, level, text));
  };
  auto& record = sharedRecord<LogRecord>();
  const MutexLock lock(record.mutex);
  if (record.ours == nullptr) record.ours = onMessage;
  const Handler old = exchangeHandler({record.ours, nullptr});
  if (old.function != record.ours) record.displaced = old;
  record.links = g_slist_append(record.links, &link_);
}

LogSink::~LogSink() {
  auto& record = sharedRecord<LogRecord>();
  Handler displaced{};
  {
    const MutexLock lock(record.mutex);
    record.links = g_slist_remove(record.links, &link_);
    displaced = record.displaced;
    if (record.links == nullptr) {
      // A handler that somebody has set meanwhile stays.
      const Handler old = exchangeHandler(displaced);
      if (old.function != record.ours) g_log_set_default_handler(old.function, old.data);
    }
  }
  if (filter_.echo) return;
  for (const auto& [domain, level, text] : batch_.messages) {
    print(displaced, domain ? domain->c_str() : nullptr, static_cast<GLogLevelFlags>(level),
          text.c_str());
  }
}

bool LogSink::offer(const char* domain, GLogLevelFlags level, const char* text) {
  if ((level & filter_.levels) == 0) return false;
  if (filter_.domain && (domain == nullptr || *filter_.domain != domain)) return false;
  const std::lock_guard lock(mutex_);
  if (batch_.messages.size() >= kCapacity) {
    batch_.missed++;
    return false;
  }
  LogMessage& message = batch_.messages.emplace_back();
  if (domain != nullptr) message.domain = domain;
  message.level = level & G_LOG_LEVEL_MASK;
  message.text = text != nullptr ? text : "";
  if (batch_.messages.size() == 1) wake_();
  return !filter_.echo;
}

LogSink::Batch LogSink::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(batch_, {});
}

}  // namespace core
