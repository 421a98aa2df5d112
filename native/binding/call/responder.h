// Answers C's calls, from any thread, with a JavaScript function: a callback or a virtual function.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <tuple>

#include "binding/call/signature.h"
#include "core/value/scratch.h"

namespace binding {

// What a function has returned without giving it away. C does not free it, so it stays here.
class Loans {
 public:
  // With `keepsAll` false, a value lasts until the same thread gets the same output again.
  explicit Loans(bool keepsAll = false) : keepsAll_(keepsAll) {}

  // Gives what to hand to C. An unchanged string keeps its address, as that of a C getter would.
  core::Cell keep(const Parameter& output, core::Cell value,
                  std::unique_ptr<core::Scratch> scratch);
  void clear();

 private:
  struct Loan {
    core::Cell value;
    std::unique_ptr<core::Scratch> scratch;
  };
  using Latest = std::multimap<std::pair<const Parameter*, std::thread::id>, Loan>;

  const bool keepsAll_;
  std::mutex mutex_;
  Latest latest_;
};

class Responder : public std::enable_shared_from_this<Responder> {
 public:
  // Finds who keeps a value that C borrows. Null if it needs no keeping.
  using Lender = std::function<Loans*(core::Cell value)>;

  // `function` takes the wire values of the inputs. If the signature has a callback, the addresses
  // in its user data and destroy notify parameters follow. The function returns `undefined` for no
  // answer. Otherwise it returns the result, or null for none; but if there are out parameters or
  // the signature throws, it returns [error or null, ...outputs].
  // Another thread waits if there is anything to give back, or if `waits` says so.
  Responder(Realm& realm, std::shared_ptr<const Signature> signature, const Napi::Value& function,
            bool waits);

  // `result` and `args` are as in a libffi closure. Without an answer this gives false, and C gets
  // zeros and, if it has asked for one, an error.
  bool respond(void* result, void** args, const Lender& lender) const noexcept;
  // Frees what the arguments own, and gives no answer.
  static void decline(const Signature& signature, void* result, void** args) noexcept;

 private:
  class Exchange;

  void run(Exchange& exchange) const noexcept;

  const std::shared_ptr<const Signature> signature_;
  const JsFunction function_;
  bool waits_;
};

}  // namespace binding
