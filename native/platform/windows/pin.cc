#include <algorithm>
#include <mutex>

#include "platform/windows/module.h"
#include "platform/windows/pin.h"

namespace platform {
namespace {

using LockLoader = LONG NTAPI(ULONG flags, ULONG* outcome, ULONG_PTR* cookie);
using UnlockLoader = LONG NTAPI(ULONG flags, ULONG_PTR cookie);
constexpr ULONG kOnlyTry = 2;
constexpr ULONG kLocked = 1;

struct Pins {
  HMODULE ntdll = GetModuleHandleW(L"ntdll.dll");
  LockLoader* lockLoader = functionOf<LockLoader>(ntdll, "LdrLockLoaderLock");
  UnlockLoader* unlockLoader = functionOf<UnlockLoader>(ntdll, "LdrUnlockLoaderLock");
  std::mutex mutex;
  std::vector<HMODULE> waiting;
};

Pins& pins() {
  static auto* const all = new Pins;
  return *all;
}

}  // namespace

void startPinning() { pins(); }

void pinWithoutWaiting(HMODULE module) {
  ULONG outcome = 0;
  ULONG_PTR cookie = 0;
  if (pins().lockLoader(kOnlyTry, &outcome, &cookie) == 0 && outcome == kLocked) {
    pinModule(module);
    pins().unlockLoader(0, cookie);
    return;
  }
  {
    const std::lock_guard lock(pins().mutex);
    pins().waiting.push_back(module);
  }
  TrySubmitThreadpoolCallback([](PTP_CALLBACK_INSTANCE, void*) { finishPinning(); }, nullptr,
                              nullptr);
}

void finishPinning() {
  std::unique_lock lock(pins().mutex);
  const std::vector<HMODULE> waiting = pins().waiting;
  lock.unlock();
  for (HMODULE module : waiting) pinModule(module);
  // Only now, so that nobody who calls this meanwhile takes them for pinned.
  lock.lock();
  auto& all = pins().waiting;
  for (HMODULE module : waiting) all.erase(std::remove(all.begin(), all.end(), module), all.end());
}

}  // namespace platform
