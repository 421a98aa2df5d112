#include "core/base/thread_state.h"

#include <algorithm>

#include "core/base/owned.h"
#include "core/base/shared_record.h"

namespace core {

struct Fault {
  Fault* next;
  guint64 call;
  gchar* code;
  gchar* message;
};

namespace {

struct ThreadStates {
  static constexpr const char* kName = "thread-states-1";
  GMutex lock;
  GPrivate* key;
};

void freeState(gpointer data) {
  const Owned<ThreadState> state(static_cast<ThreadState*>(data));
  // No JavaScript call was there to throw these, so the log is the last place to tell of them.
  for (const Failure& failure : state->takeFaults()) g_warning("%s", failure.what());
}

GPrivate* sharedKey() {
  static GPrivate ownKey = G_PRIVATE_INIT(freeState);
  auto& states = sharedRecord<ThreadStates>();
  const MutexLock lock(states.lock);
  if (states.key == nullptr) states.key = &ownKey;
  return states.key;
}

void push(std::atomic<Fault*>& list, Fault* fault) {
  fault->next = list.load();
  while (!list.compare_exchange_weak(fault->next, fault)) {
  }
}

}  // namespace

ThreadState& ThreadState::current() {
  static GPrivate* const key = sharedKey();
  auto* state = static_cast<ThreadState*>(g_private_get(key));
  if (state == nullptr) {
    state = g_new0(ThreadState, 1);
    g_private_set(key, state);
  }
  return *state;
}

void ThreadState::reportFault(const Failure& failure) {
  auto* fault = g_new(Fault, 1);
  *fault = {nullptr, nativeCall.load(), g_strdup(failure.code().c_str()), g_strdup(failure.what())};
  push(faults, fault);
}

std::vector<Failure> ThreadState::takeFaults(guint64 since) {
  std::vector<Fault*> all;
  for (Fault* fault = faults.exchange(nullptr); fault != nullptr; fault = fault->next) {
    all.push_back(fault);
  }
  std::reverse(all.begin(), all.end());

  std::vector<Failure> taken;
  for (Fault* fault : all) {
    if (fault->call < since) {
      push(faults, fault);
      continue;
    }
    const Owned<Fault> owned(fault);
    taken.emplace_back(OwnedString(fault->code).get(), OwnedString(fault->message).get());
  }
  return taken;
}

}  // namespace core
