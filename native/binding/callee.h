// A JavaScript function as C sees it: a signal handler or a callback, callable from any thread.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "binding/wire.h"

namespace binding {

// Of a function, a callback or a signal.
constexpr size_t kMaxParameters = 32;

struct CalleeType {
  std::string subject;  // for messages
  std::vector<core::ValueType> parameters;
  core::ValueType result;
};

// Whether another thread waits for a function that has no result. lib/native/enums.ts has it too.
enum class Waiting { Never, UnlessDeadlocked, Always };

class Callee {
 public:
  // Gives argument number `index`. It is asked for each exactly once, on the calling thread.
  using ArgumentReader = core::Argument (*)(const void* source, const CalleeType& type,
                                            size_t index);

  Callee(std::shared_ptr<const CalleeType> type, std::shared_ptr<JsFunction> function,
         Waiting waiting = Waiting::Never)
      : type_(std::move(type)), function_(std::move(function)), waiting_(waiting) {}

  // The result, which any thread may use, or nothing if the function threw, returned `undefined`
  // or could not be reached. From another thread the arguments are copied and `instance` is kept
  // alive, and the caller waits if there is a result, or as `waiting` says.
  std::optional<Marshalled> call(ArgumentReader readArgument, const void* source,
                                 GObject* instance = nullptr) const noexcept;

  Realm& realm() const { return function_->realm(); }
  bool isOwnThread() const { return function_->mailbox().isOwnThread(); }
  // On its own thread: as if the function had thrown. `complaint` follows the subject.
  void fail(const std::string& complaint) const noexcept;

 private:
  std::optional<Marshalled> callHere(ArgumentReader readArgument,
                                     const void* source) const noexcept;
  std::optional<Marshalled> callFromAfar(ArgumentReader readArgument, const void* source,
                                         GObject* instance) const;

  std::shared_ptr<const CalleeType> type_;
  std::shared_ptr<JsFunction> function_;
  Waiting waiting_;
};

}  // namespace binding
