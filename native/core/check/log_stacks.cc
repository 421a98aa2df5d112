#include "core/check/log_stacks.h"

#include <glib.h>

#include <atomic>
#include <cstring>
#include <mutex>
#include <string>

#include "platform/backtrace.h"
#include "platform/imports.h"

namespace core {
namespace {

std::atomic<GLogWriterFunc> nextWriter{g_log_writer_default};
std::atomic<gpointer> nextWriterData{nullptr};

std::string fieldOf(const GLogField* fields, gsize count, const char* key) {
  for (gsize index = 0; index < count; index++) {
    const GLogField& field = fields[index];
    if (std::strcmp(field.key, key) != 0 || field.value == nullptr) continue;
    const auto* text = static_cast<const char*>(field.value);
    return field.length < 0 ? std::string(text) : std::string(text, field.length);
  }
  return {};
}

// Structured messages come here directly, and the others through GLib's default handler.
GLogWriterOutput write(GLogLevelFlags level, const GLogField* fields, gsize count, gpointer) {
  if ((level & (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING)) != 0) {
    const std::string text = ((level & G_LOG_LEVEL_CRITICAL) != 0 ? "critical\t" : "warning\t") +
                             fieldOf(fields, count, "GLIB_DOMAIN") + "\t" +
                             fieldOf(fields, count, "MESSAGE");
    platform::reportLogStack(text.c_str());
  }
  return nextWriter.load()(level, fields, count, nextWriterData);
}

// GLib aborts when a second writer is set, so a plugin's own is called by ours.
void setNextWriter(GLogWriterFunc writer, gpointer data, GDestroyNotify) {
  nextWriterData = data;
  if (writer != nullptr) nextWriter = writer;
}

}  // namespace

void reportLogStacks() {
  static std::once_flag once;
  std::call_once(once, [] {
    platform::redirectExports(
        {{"g_log_set_writer_func", reinterpret_cast<void*>(&g_log_set_writer_func),
          reinterpret_cast<void*>(&setNextWriter)}});
    g_log_set_writer_func(write, nullptr, nullptr);
  });
}

}  // namespace core
