#include "binding/callee.h"

#include <array>

namespace binding {

std::optional<Lowered> Callee::call(Argument argument, const void* source,
                                    GObject* instance) const noexcept {
  if (G_LIKELY(isOwnThread())) return callHere(argument, source);
  try {
    return callFromAfar(argument, source, instance);
  } catch (const std::exception& error) {
    g_critical("Could not reach JavaScript for %s: %s", type_->subject.c_str(), error.what());
    return std::nullopt;
  }
}

void Callee::fail(const std::string& complaint) const noexcept {
  enterJs(function_->realm(), [&] { throw core::invalidState(type_->subject + complaint); });
}

std::optional<Lowered> Callee::callHere(Argument argument, const void* source) const noexcept {
  std::optional<Lowered> result;
  Realm& realm = function_->realm();
  enterJs(realm, [&] {
    std::array<napi_value, kMaxParameters> args;
    const size_t count = type_->parameters.size();
    for (size_t i = 0; i < count; i++) args[i] = toWire(realm, argument(source, *type_, i));
    const Napi::Value answer(realm.env, function_->call(count, args.data()));
    if (type_->result.kind == core::Kind::Void || answer.IsEmpty() || answer.IsUndefined()) return;
    Lowered lowered = fromWire(realm, type_->result, answer);
    lowered.detach();
    result = std::move(lowered);
  });
  return result;
}

std::optional<Lowered> Callee::callFromAfar(Argument argument, const void* source,
                                            GObject* instance) const {
  struct Message {
    Callee callee;
    core::OwnedObject instance;
    std::vector<core::Datum> args;
    std::optional<Lowered> result;
  };
  const auto message = std::make_shared<Message>(Message{*this, nullptr, {}, std::nullopt});
  // This reference keeps the wrapper, and with it the handler, until the message has arrived.
  if (instance != nullptr) message->instance = core::refObject(instance);
  message->args.reserve(type_->parameters.size());
  for (size_t i = 0; i < type_->parameters.size(); i++) {
    message->args.emplace_back(argument(source, *type_, i)).own();
  }

  core::Mailbox::Letter letter = [message] {
    const Argument stored = [](const void* args, const CalleeType&, size_t index) {
      return std::move(static_cast<core::Datum*>(const_cast<void*>(args))[index]);
    };
    message->result = message->callee.callHere(stored, message->args.data());
  };
  if (type_->result.kind == core::Kind::Void) {
    function_->mailbox().notify(std::move(letter));
  } else if (function_->mailbox().ask(std::move(letter), type_->subject)) {
    return std::move(message->result);
  }
  return std::nullopt;
}

}  // namespace binding
