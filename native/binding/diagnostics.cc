// Logs, diagnostics of objects, and child processes.
#include "core/object/diagnostics.h"
#include "binding/job.h"
#include "binding/resource.h"
#include "binding/section.h"
#include "binding/type_table.h"
#include "binding/wrappers.h"
#include "core/loop/log_sink.h"
#include "platform/process.h"

namespace binding {
namespace {

constexpr unsigned kRacingThreads = 8;

// subscribe(domain, levels, echo, onMessages)
Napi::Value subscribe(const Call& call) {
  core::LogSink::Filter filter{std::nullopt, uint32FromJs(call[1]), booleanFromJs(call[2])};
  if (!call[0].IsNull()) filter.domain = stringFromJs(call[0]);
  const auto function = std::make_shared<JsFunction>(call.realm, call[3]);
  const auto wake = [function] {
    function->mailbox().post(
        [function] { enterJs(function->realm(), [&] { function->call(0, nullptr); }); });
  };
  return resourceToJs(call.env, std::make_shared<core::LogSink>(std::move(filter), wake));
}

Napi::Value take(const Call& call) {
  const core::LogSink::Batch batch = resourceFromJs<core::LogSink>(call[0])->take();
  Napi::Array messages = Napi::Array::New(call.env);
  uint32_t count = 0;
  for (const auto& [domain, level, text] : batch.messages) {
    Napi::Object message = Napi::Object::New(call.env);
    message["domain"] = domain ? Napi::String::New(call.env, *domain) : call.env.Null();
    message["level"] = level;
    message["text"] = text;
    messages[count++] = message;
  }
  Napi::Object result = Napi::Object::New(call.env);
  result["messages"] = messages;
  result["missed"] = static_cast<double>(batch.missed);
  return result;
}

const Section logSection("log", [](Exports& exports) {
  exports.add<subscribe>("subscribe");
  exports.add<take>("take");
});

Napi::Value watchLife(const Call& call) {
  const core::OwnedObject object = objectFromJs(call.realm, call[0], G_TYPE_OBJECT);
  return resourceToJs(call.env, core::watchLife(object.get()));
}

Napi::Value lifeStage(const Call& call) {
  const core::LifeStage stage = *resourceFromJs<core::LifeWatch>(call[0]);
  return Napi::Number::New(call.env, static_cast<int>(stage));
}

// raceCreation(type, settle)
Napi::Value raceCreation(const Call& call) {
  startJob(call.realm, call[1], [type = typeFromJs(call.realm, call[0])]() -> Outcome {
    core::raceCreation(type, kRacingThreads);
    return [](Realm& realm) { return realm.env.Undefined(); };
  });
  return {};
}

const Section diagnosticsSection("diagnostics", [](Exports& exports) {
  exports.add<watchLife>("watchLife");
  exports.add<lifeStage>("lifeStage");
  exports.add<raceCreation>("raceCreation");
});

Napi::Value becomeSupervised(const Call&) {
  platform::becomeSupervised();
  return {};
}

Napi::Value adoptChild(const Call& call) {
  const auto pid = static_cast<int>(uint32FromJs(call[0]));
  return resourceToJs(call.env, std::make_shared<platform::ChildReaper>(pid));
}

Napi::Value forgetChild(const Call& call) {
  resourceFromJs<platform::ChildReaper>(call[0])->forget();
  return {};
}

const Section processSection("process", [](Exports& exports) {
  exports.add<becomeSupervised>("becomeSupervised");
  exports.add<adoptChild>("adoptChild");
  exports.add<forgetChild>("forgetChild");
});

}  // namespace
}  // namespace binding
