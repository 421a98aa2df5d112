#include "binding/section.h"
#include "core/loop/context_driver.h"

namespace binding {
namespace {

// One for each thread, so it belongs to the thread's first realm.
struct MainLoop {
  explicit MainLoop(Realm& realm) : driver(realm.environment.mailbox) {}
  core::ContextDriver driver;
};

MainLoop& loopOf(Realm& realm) { return realm.environment.firstRealm().state<MainLoop>(); }

Napi::Value isDriving(const Call& call) {
  return Napi::Boolean::New(call.env, loopOf(call.realm).driver.isDriving());
}

Napi::Value hold(const Call& call) {
  call.realm.environment.hold();
  return {};
}

Napi::Value releaseHold(const Call& call) {
  call.realm.environment.releaseHold();
  return {};
}

const Section section("loop", [](Exports& exports) {
  loopOf(exports.realm);
  exports.add<isDriving>("isDriving");
  exports.add<hold>("hold");
  exports.add<releaseHold>("releaseHold");
});

}  // namespace
}  // namespace binding
