// A C function pointer that leads to an object. It is never freed, so that a call that comes too
// late cannot crash. Instead it is used again, much later, for a function of the same signature.
#pragma once

#include <ffi.h>

#include <deque>
#include <memory>
#include <mutex>
#include <string>

namespace core {

class Trampoline {
 public:
  struct Target {
    virtual ~Target() = default;
    // `result` and `args` are as in a libffi closure. It must not throw.
    virtual void onCall(void* result, void** args) = 0;
  };

  // The trampolines of one signature. Any thread may use it, and it is never freed.
  class Pool {
   public:
    static Pool& named(const std::string& signature, ffi_cif* interface);
    static Pool& ofDestroyNotifies();

    explicit Pool(ffi_cif* interface) : interface_(interface) {}

    // Throws if libffi has no executable memory.
    Trampoline& take(std::shared_ptr<Target> target);

   private:
    friend class Trampoline;
    // A trampoline keeps its old target until this many newer ones have been given back.
    static constexpr size_t kQuarantine = 1024;

    ffi_cif* const interface_;
    std::mutex mutex_;
    std::deque<Trampoline*> idle_;
  };

  void* address() const { return address_; }
  // Once, when C has no more right to call it.
  void giveBack();

 private:
  explicit Trampoline(Pool& pool);
  static void onCall(ffi_cif*, void* result, void** args, void* self);

  Pool& pool_;
  void* address_ = nullptr;
  std::mutex mutex_;
  std::shared_ptr<Target> target_;
};

}  // namespace core
