// A signal with G_SIGNAL_NO_RECURSE that is emitted from its own handler starts the outer emission
// again. What would overflow the stack for any other signal is then an endless loop.
#pragma once

#include <glib-object.h>

namespace core {

// Counts the restarts that one handler causes. Use it on one thread only.
class RestartGuard {
 public:
  static constexpr guint kMaxInARow = 100000;

  // After the handler has run. `hint` is the one that GLib gave to the closure, and `nativeCall`
  // is the thread's: see ThreadState.
  void noteRun(const GSignalInvocationHint* hint, guint64 nativeCall);

  // Before the handler runs. True if it must not, because the emission would never end. Also
  // stops that emission where GLib allows it.
  bool stopIfEndless(gpointer instance, const GSignalInvocationHint* hint);

 private:
  guint inARow_ = 0;
  guint inCall_ = 0;
  guint64 call_ = 0;
};

}  // namespace core
