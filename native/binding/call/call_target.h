// The symbol that a bound function calls. It belongs to one JavaScript thread, so a call can keep
// the library mapped by counting itself. A share in the symbol would cost two atomic operations.
#pragma once

#include <glib.h>

#include <memory>
#include <string>

#include "core/base/failure.h"
#include "core/base/symbol.h"

namespace binding {

class CallTarget {
 public:
  CallTarget(std::shared_ptr<const core::Symbol> symbol, std::string subject)
      : symbol_(std::move(symbol)), subject_(std::move(subject)) {}

  // One call on this thread. It throws if the function cannot be called.
  class Use {
   public:
    explicit Use(CallTarget& target) : target_(target) {
      target.checkUsable();
      target.uses_++;
    }
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;
    ~Use() {
      if (G_UNLIKELY(--target_.uses_ == 0 && target_.isDisposed_)) target_.symbol_.reset();
    }

    void* address() const { return target_.symbol_->address; }

   private:
    CallTarget& target_;
  };

  // For a call that may end on another thread. It throws as a Use does.
  std::shared_ptr<const core::Symbol> share() const {
    checkUsable();
    return symbol_;
  }

  // Refuses later calls, and lets go of the symbol once no call is using it.
  void dispose() {
    isDisposed_ = true;
    if (uses_ == 0) symbol_.reset();
  }

 private:
  void checkUsable() const {
    if (G_UNLIKELY(isDisposed_)) refuseDisposed();
    symbol_->checkUsable();
  }
  [[noreturn, gnu::noinline]] void refuseDisposed() const {
    throw core::invalidState(subject_ + " has been disposed of. Call func() again.");
  }

  std::shared_ptr<const core::Symbol> symbol_;
  size_t uses_ = 0;
  bool isDisposed_ = false;
  const std::string subject_;
};

}  // namespace binding
