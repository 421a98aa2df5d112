#include "platform/windows/noted_waits.h"

#include <atomic>
#include <map>
#include <mutex>

#include "platform/windows/patch.h"
#include "platform/windows/user_glib.h"

namespace platform {
namespace {

struct Waits {
  std::mutex mutex;
  std::map<ThreadId, ThreadActivity> byThread;
  std::atomic<uint64_t> sleeps = 0;
  // What was called before, which may be another copy of the addon.
  decltype(&Sleep) sleep = nullptr;
  decltype(&WaitForSingleObject) waitOfGLib = nullptr;
  decltype(&WaitForSingleObject) waitOfNode = nullptr;
};

Waits& waits() {
  static auto* const all = new Waits;
  return *all;
}

// It only tries the lock, because at exit Windows may have ended a thread that holds it.
class Noted {
 public:
  explicit Noted(const ThreadActivity& activity) {
    const std::unique_lock lock(waits().mutex, std::try_to_lock);
    isNoted_ = lock && waits().byThread.emplace(currentThreadId(), activity).second;
  }
  Noted(const Noted&) = delete;
  Noted& operator=(const Noted&) = delete;
  ~Noted() {
    if (!isNoted_) return;
    const std::lock_guard lock(waits().mutex);
    waits().byThread.erase(currentThreadId());
  }

 private:
  bool isNoted_;
};

void WINAPI notedSleep(DWORD milliseconds) {
  const Noted noted({ThreadActivity::Kind::Sleeping, 0, ++waits().sleeps});
  waits().sleep(milliseconds);
}

template <decltype(&WaitForSingleObject) Waits::*before>
DWORD WINAPI notedWait(HANDLE object, DWORD milliseconds) {
  std::optional<Noted> noted;
  if (const DWORD thread = milliseconds == INFINITE ? GetThreadId(object) : 0) {
    noted.emplace(ThreadActivity{ThreadActivity::Kind::Joining, thread});
  }
  return (waits().*before)(object, milliseconds);
}

}  // namespace

void watchWaits(const void* addressInNode) {
  for (const ImportSlot& import : importSlotsOf(userGLib().glib)) {
    const std::string_view name = import.name;
    if (name == "Sleep") interpose(import, waits().sleep, notedSleep);
    if (name == "WaitForSingleObject")
      interpose(import, waits().waitOfGLib, notedWait<&Waits::waitOfGLib>);
  }
  // Node joins its workers when the process exits.
  const OwnedModule node = moduleAt(addressInNode);
  for (const ImportSlot& import : importSlotsOf(node.get())) {
    if (std::string_view(import.name) == "WaitForSingleObject") {
      interpose(import, waits().waitOfNode, notedWait<&Waits::waitOfNode>);
    }
  }
}

std::optional<ThreadActivity> notedWaitOf(ThreadId thread) {
  const std::lock_guard lock(waits().mutex);
  const auto found = waits().byThread.find(thread);
  return found == waits().byThread.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace platform
