// Memory that C owns and JavaScript uses or keeps alive. The TypeScript side is
// lib/gobject/value/external-memory.ts.
#include "binding/js_function.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "binding/wire.h"
#include "platform/memory.h"

namespace binding {
namespace {

using Listener = std::shared_ptr<JsFunction>;

// A finalizer must not call JavaScript, and may run after the realm has gone.
void onViewFreed(napi_env, void*, void* hint) {
  const std::unique_ptr<Listener> listener(static_cast<Listener*>(hint));
  (*listener)->mailbox().post(
      [function = *listener] { enterJs(function->realm(), [&] { function->call(0, nullptr); }); });
}

// view(address, size, onFreed): null where the runtime forbids external buffers, as Electron does.
Napi::Value view(const Call& call) {
  void* address = borrowedPointerFromJs(call.realm, call[0]).address;
  const auto size = static_cast<size_t>(numberFromJs(call[1]));
  auto listener = std::make_unique<Listener>(std::make_shared<JsFunction>(call.realm, call[2]));
  napi_value buffer = nullptr;
  const napi_status status = napi_create_external_arraybuffer(call.env, address, size, onViewFreed,
                                                              listener.get(), &buffer);
  if (status == napi_no_external_buffers_allowed) return call.env.Null();
  // Node runs the finalizer after its other failures too.
  static_cast<void>(listener.release());
  check(call.env, status);
  return {call.env, buffer};
}

// detach(arrayBuffer): whether it worked.
Napi::Value detach(const Call& call) {
  return Napi::Boolean::New(call.env, napi_detach_arraybuffer(call.env, call[0]) == napi_ok);
}

// setSize(resource, bytes)
Napi::Value setSize(const Call& call) {
  setExternalSize(call[0], static_cast<int64_t>(numberFromJs(call[1])));
  return {};
}

// preferHugePages(bytes)
Napi::Value preferHugePages(const Call& call) {
  const auto [start, size] = bytesFromJs(call[0]);
  platform::preferHugePages(start, size);
  return {};
}

const Section section("external-memory", [](Exports& exports) {
  exports.add<view, 3>("view");
  exports.add<detach, 1>("detach");
  exports.add<setSize, 2>("setSize");
  exports.add<preferHugePages, 1>("preferHugePages");
});

}  // namespace
}  // namespace binding
