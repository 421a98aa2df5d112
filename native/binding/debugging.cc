// Backtraces, sanitizers, and what `check` asks about a plugin's objects and memory.
#include "binding/section.h"
#include "binding/wrappers.h"
#include "core/check/census.h"
#include "core/check/heap.h"
#include "core/check/log_stacks.h"
#include "platform/backtrace.h"
#include "platform/file.h"
#include "platform/linker.h"
#include "platform/sanitizers.h"

namespace binding {
namespace {

template <class Items, class Fill>
Napi::Value recordsToJs(Napi::Env env, const Items& items, Fill fill) {
  Napi::Array array = Napi::Array::New(env);
  uint32_t count = 0;
  for (const auto& item : items) {
    Napi::Object record = Napi::Object::New(env);
    fill(record, item);
    array[count++] = record;
  }
  return array;
}

Napi::Value stackToJs(Napi::Env env, const platform::Stack& stack) {
  return recordsToJs(env, stack, [&](Napi::Object& frame, uintptr_t address) {
    const auto library = platform::libraryAt(reinterpret_cast<const void*>(address));
    frame["library"] = library ? Napi::String::New(env, library->sourcePath()) : env.Null();
    frame["offset"] = static_cast<double>(address - (library ? library->bias : 0));
  });
}

// reportStacksTo(descriptor, withLogs)
Napi::Value reportStacksTo(const Call& call) {
  platform::reportStacksTo(static_cast<int>(uint32FromJs(call[0])));
  if (booleanFromJs(call[1])) core::reportLogStacks();
  return {};
}

Napi::Value requestStacks(const Call& call) {
  const auto pid = static_cast<int>(uint32FromJs(call[0]));
  return Napi::Number::New(call.env, platform::requestStacks(pid));
}

// exportsAt(path, offsets)
Napi::Value exportsAt(const Call& call) {
  const platform::FileContents file = platform::readLibraryFile(stringFromJs(call[0]));
  const platform::ParsedLibrary library = platform::parseLibrary(file.bytes);
  const Napi::Array offsets = arrayFromJs(call[1]);
  Napi::Array names = Napi::Array::New(call.env);
  for (uint32_t index = 0; index < offsets.Length(); index++) {
    names[index] = platform::exportAt(library, uint32FromJs(offsets.Get(index)));
  }
  return names;
}

Napi::Value demangle(const Call& call) {
  return Napi::String::New(call.env, platform::demangle(stringFromJs(call[0])));
}

Napi::Value sanitizersOf(const Call& call) {
  return recordsToJs(call.env, platform::sanitizersOf(stringFromJs(call[0])),
                     [](Napi::Object& record, const platform::Sanitizer& sanitizer) {
                       record["name"] = sanitizer.name;
                       record["runtime"] = sanitizer.runtime;
                     });
}

Napi::Value allocatorChecks(const Call& call) {
  Napi::Object variables = Napi::Object::New(call.env);
  for (const auto& [name, value] : platform::allocatorChecks()) variables.Set(name, value);
  return variables;
}

const Section debuggingSection("debugging", [](Exports& exports) {
  exports.add<reportStacksTo>("reportStacksTo");
  exports.add<requestStacks>("requestStacks");
  exports.add<exportsAt>("exportsAt");
  exports.add<demangle>("demangle");
  exports.add<sanitizersOf>("sanitizersOf");
  exports.add<allocatorChecks>("allocatorChecks");
});

template <void (*Action)()>
Napi::Value perform(const Call&) {
  Action();
  return {};
}

template <std::vector<core::Leftover> (*List)()>
Napi::Value listLeftovers(const Call& call) {
  return recordsToJs(call.env, List(), [&](Napi::Object& record, const core::Leftover& leftover) {
    constexpr std::array<const char*, 4> kKinds = {"object", "source", "thread", "handler"};
    record["kind"] = kKinds.at(static_cast<size_t>(leftover.kind));
    record["name"] = leftover.name;
    record["stack"] = stackToJs(call.env, leftover.stack);
    record["thread"] = static_cast<double>(leftover.thread);
  });
}

Napi::Value watchDanglers(const Call& call) {
  core::watchDanglers(objectFromJs(call.realm, call[0], G_TYPE_OBJECT).get());
  return {};
}

Napi::Value startRecordingHeap(const Call& call) {
  return Napi::Boolean::New(call.env, core::startRecordingHeap());
}

Napi::Value allocationSites(const Call& call) {
  return recordsToJs(call.env, core::allocationSites(),
                     [](Napi::Object& record, const core::AllocationSite& site) {
                       record["id"] = site.id;
                       record["bytes"] = static_cast<double>(site.bytes);
                     });
}

Napi::Value stackOfSite(const Call& call) {
  return stackToJs(call.env, core::stackOfSite(uint32FromJs(call[0])));
}

const Section censusSection("census", [](Exports& exports) {
  exports.add<perform<core::startCensus>>("start");
  exports.add<perform<core::markCensus>>("mark");
  exports.add<listLeftovers<core::leftovers>>("leftovers");
  exports.add<watchDanglers>("watchDanglers");
  exports.add<listLeftovers<core::takeDanglers>>("takeDanglers");
  exports.add<startRecordingHeap>("startRecordingHeap");
  exports.add<perform<core::stopRecordingHeap>>("stopRecordingHeap");
  exports.add<allocationSites>("allocationSites");
  exports.add<stackOfSite>("stackOfSite");
});

}  // namespace
}  // namespace binding
