// One call of a C function: converted on the JavaScript thread, run on any, and read back.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "binding/call/callback.h"
#include "binding/call/writer.h"
#include "binding/registers.h"

namespace binding {

class Invocation {
 public:
  using Numbers = std::array<double, kMaxParameters + 1>;

  Invocation(const Signature& signature, void* address)
      : signature_(signature), address_(address) {}
  Invocation(const Invocation&) = delete;
  Invocation& operator=(const Invocation&) = delete;
  // Only now, since the result may be what a callback has lent.
  ~Invocation() {
    if (!callbacks_.empty()) endCallScope();
  }

  // Each input is in its register or in `args`. `userData` is for a parameter of that role when
  // the signature has no callback. If this throws, nothing has changed.
  void prepare(Realm& realm, const Registers& registers, const napi_value* args, Writer::Mode mode,
               void* userData);
  // Has the call's async callbacks keep `owner` until they have run.
  void keepUntilCalledBack(const std::shared_ptr<const void>& owner);
  // The typed arrays that C uses in place.
  const std::vector<napi_value>& lentArrays() const { return lentArrays_; }

  void run();
  // Before another thread reads the results, by when what they borrow may be gone.
  void ownResults();

  // These two throw the function's GError. The first puts the outputs that travel in registers into
  // `numbers`, and gives the only other one, or an array that has the others in their places.
  napi_value finish(Realm& realm, Numbers& numbers);
  // Gives all outputs, and then for each buffer its new contents, or null if C has not changed it.
  Napi::Value finishDetached(Realm& realm);

 private:
  struct BufferCopy {
    size_t index;
    const char* before;
    size_t size;
  };

  core::Cell& cellOf(const Parameter& parameter, size_t index) {
    return parameter.pointsAtVariable() ? variables_[index] : passed_[index];
  }
  void readRegisters(Realm& realm, const Registers& registers, Writer::Mode mode);
  void writeInput(Writer& writer, size_t index, const Napi::Value& wire, Writer::Mode mode);
  void setLength(const Parameter& array, size_t length);
  gint64 lengthOf(const Parameter& array) const;
  void allocateOutput(Realm& realm, Writer& writer, size_t index, const napi_value* args);
  void makeCallbacks(Realm& realm, const napi_value* args, void* userData);
  void endCallScope() const;
  core::Cell callThroughLibffi();
  void receive(const Parameter& parameter, size_t index, void* variable);
  [[noreturn]] void throwError(Realm& realm) const;
  Napi::Value outputToWire(Realm& realm, const core::CType& type, size_t index);
  template <class Visit>
  void eachOutput(const Visit& visit);

  const Signature& signature_;
  void* const address_;

  // By the index of the parameter. The error, or the result, follows the last one.
  std::array<core::Cell, kMaxParameters + 1> passed_;
  std::array<core::Cell, kMaxParameters + 1> variables_;
  std::array<core::Received*, kMaxParameters + 1> received_;
  std::array<size_t, kMaxParameters> capacities_;  // of the arrays that we allocate
  guint32 knownLengths_ = 0;                       // a bit for each length that an array has set

  std::vector<napi_value> lentArrays_;
  std::vector<BufferCopy> bufferCopies_;
  std::vector<std::shared_ptr<Callback>> callbacks_;
  core::OwnedError error_;

  alignas(core::Scratch::kAlignment) std::array<char, 1024> room_;
  core::Scratch scratch_{room_.data(), room_.size()};
};

}  // namespace binding
