#include "core/object/restart_guard.h"

#include <utility>

namespace core {
namespace {

// If a C handler undoes what ours does, ours causes only every second restart. That looks just
// like many emissions that each restart once, so the limit for it is much higher.
constexpr guint kMaxInOneCall = 10 * RestartGuard::kMaxInARow;

// No function of GLib tells a restart from a new emission. But the hint lies inside gsignal.c's
// `struct _Emission`, and the emission's state follows it, in every release from 2.70 on.
enum class EmissionState { Stop, Run, Hook, Restart };
struct Emission {
  GSignalInvocationHint hint;
  EmissionState state;
};

EmissionState stateOf(const GSignalInvocationHint* hint) {
  return reinterpret_cast<const Emission*>(hint)->state;
}

}  // namespace

void RestartGuard::noteRun(const GSignalInvocationHint* hint, guint64 nativeCall) {
  if (std::exchange(call_, nativeCall) != nativeCall || nativeCall == 0) inCall_ = 0;
  if (stateOf(hint) == EmissionState::Restart) {
    inARow_++;
    inCall_++;
  } else {
    inARow_ = 0;
  }
}

bool RestartGuard::stopIfEndless(gpointer instance, const GSignalInvocationHint* hint) {
  if (inARow_ < kMaxInARow && inCall_ < kMaxInOneCall) return false;
  *this = {};
  if (stateOf(hint) == EmissionState::Run) {
    g_signal_stop_emission(instance, hint->signal_id, hint->detail);
  }
  return true;
}

}  // namespace core
