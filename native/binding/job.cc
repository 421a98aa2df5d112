#include "binding/job.h"

#include <array>

#include "binding/frame.h"
#include "core/loop/work_pool.h"

namespace binding {

Pending::Pending(Realm& realm, const Napi::Value& settleFunction)
    : settle_(std::make_shared<JsFunction>(realm, settleFunction)) {
  realm.environment.hold();
}

void Pending::settle(Outcome outcome) const {
  settle_->mailbox().post([settle = settle_, outcome = std::move(outcome)]() mutable {
    Realm& realm = settle->realm();
    realm.environment.releaseHold();

    Frame frame(realm);
    Napi::Value value;
    try {
      value = std::exchange(outcome, nullptr)(realm);
    } catch (...) {
      frame.parkCurrentException(realm);
    }
    napi_value error = frame.takeError();
    if (value.IsEmpty()) value = realm.env.Undefined();
    const std::array<napi_value, 2> args = {Napi::Boolean::New(realm.env, error == nullptr),
                                            error == nullptr ? value : error};
    settle->call(args.size(), args.data());
  });
}

void startJob(Realm& realm, const Napi::Value& settleFunction, std::function<Outcome()> work) {
  core::runOnPool([pending = Pending(realm, settleFunction), work = std::move(work)]() mutable {
    Outcome outcome;
    try {
      // The work's captures go before the promise settles, so that it can rely on their release.
      outcome = std::exchange(work, nullptr)();
    } catch (...) {
      outcome = [error = std::current_exception()](Realm&) -> Napi::Value {
        std::rethrow_exception(error);
      };
    }
    std::vector<core::Failure> faults = core::ThreadState::current().takeFaults();
    if (!faults.empty()) {
      outcome = [faults, outcome](Realm& target) {
        for (const core::Failure& fault : faults) target.environment.thread.reportFault(fault);
        return outcome(target);
      };
    }
    pending.settle(std::move(outcome));
  });
}

}  // namespace binding
