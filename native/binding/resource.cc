#include "binding/resource.h"

#include "binding/frame.h"
#include "core/base/failure.h"
#include "platform/sanitizers.h"

namespace binding {
namespace {

struct Box {
  std::shared_ptr<void> resource;
  const std::type_info& type;
  Realm& realm;  // valid while the mailbox has its thread
  std::shared_ptr<core::Mailbox> mailbox;
  int64_t externalSize = 0;
};

void resize(napi_env env, Box& box, int64_t bytes) {
  if (bytes == box.externalSize) return;
  int64_t total = 0;
  napi_adjust_external_memory(env, bytes - std::exchange(box.externalSize, bytes), &total);
}

// The tag's own address sets this copy of the addon apart from others, whose layouts may differ.
const napi_type_tag kTag = {0x676f626a686f7374, reinterpret_cast<uintptr_t>(&kTag)};

Box& boxOf(const Napi::Value& value) {
  if (!value.IsExternal() || !value.As<Napi::External<Box>>().CheckTypeTag(&kTag)) {
    throw core::invalidValue("Expected a native handle of gobject-host, got another value.");
  }
  return *value.As<Napi::External<Box>>().Data();
}

const std::shared_ptr<void>& contentsOf(const Box& box) {
  if (!box.resource) throw core::invalidState("This has been disposed of. Make a new one.");
  return box.resource;
}

// Freeing runs a library's code, which may attach a source or wait for a thread as any call may.
void finalize(napi_env env, void* data, void*) {
  const std::unique_ptr<Box> box(static_cast<Box*>(data));
  resize(env, *box, 0);
  if (box->resource && box->mailbox->isOwnThread()) {
    runTask(box->realm, [&] { box->resource.reset(); });
  }
}

}  // namespace

Napi::Value wrapResource(Napi::Env env, std::shared_ptr<void> resource,
                         const std::type_info& type) {
  Environment& environment = *Environment::find(env);
  auto box = std::make_unique<Box>(
      Box{std::move(resource), type, environment.firstRealm(), environment.mailbox});
  napi_value external = nullptr;
  {
    // Node 20 leaks a block of its own for each external that lives to the end of its thread.
    const platform::IgnoredAllocations nodesOwn;
    check(env, napi_create_external(env, box.get(), finalize, nullptr, &external));
  }
  static_cast<void>(box.release());
  check(env, napi_type_tag_object(env, external, &kTag));
  return {env, external};
}

std::shared_ptr<void> unwrapResource(const Napi::Value& value, const std::type_info& type) {
  const Box& box = boxOf(value);
  if (box.type != type) throw core::invalidValue("Expected another kind of native handle.");
  return contentsOf(box);
}

const std::shared_ptr<void>& knownResource(const Napi::Value& value, const std::type_info& type) {
  const Box& box = *value.As<Napi::External<Box>>().Data();
  if (box.type != type) throw core::invalidValue("Expected another kind of native handle.");
  return contentsOf(box);
}

std::shared_ptr<void> shareResource(const Napi::Value& value) { return contentsOf(boxOf(value)); }

void setExternalSize(const Napi::Value& value, int64_t bytes) {
  resize(value.Env(), boxOf(value), bytes);
}

void disposeResource(const Napi::Value& value) {
  Box& box = boxOf(value);
  resize(value.Env(), box, 0);
  box.resource.reset();
}

}  // namespace binding
