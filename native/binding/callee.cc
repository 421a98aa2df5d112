#include "binding/callee.h"

#include <array>

namespace binding {

std::optional<Marshalled> Callee::call(ArgumentReader readArgument, const void* source,
                                       GObject* instance) const noexcept {
  if (G_LIKELY(isOwnThread())) return callHere(readArgument, source);
  try {
    return callFromAfar(readArgument, source, instance);
  } catch (const std::exception& error) {
    g_critical("Could not reach JavaScript for %s: %s", type_->subject.c_str(), error.what());
    return std::nullopt;
  }
}

void Callee::fail(const std::string& complaint) const noexcept {
  enterJs(function_->realm(), [&] { throw core::invalidState(type_->subject + complaint); });
}

std::optional<Marshalled> Callee::callHere(ArgumentReader readArgument,
                                           const void* source) const noexcept {
  std::optional<Marshalled> result;
  Realm& realm = function_->realm();
  enterJs(realm, [&] {
    std::array<napi_value, kMaxParameters> args;
    const size_t count = type_->parameters.size();
    for (size_t i = 0; i < count; i++) args[i] = toWire(realm, readArgument(source, *type_, i));
    const Napi::Value answer(realm.env, function_->call(count, args.data()));
    if (type_->result.kind == core::Kind::Void || answer.IsEmpty() || answer.IsUndefined()) return;
    Marshalled marshalled = fromWire(realm, type_->result, answer);
    marshalled.detach();
    result = std::move(marshalled);
  });
  return result;
}

std::optional<Marshalled> Callee::callFromAfar(ArgumentReader readArgument, const void* source,
                                               GObject* instance) const {
  struct Message {
    Callee callee;
    core::OwnedObject instance;
    std::vector<core::Argument> args;
    std::optional<Marshalled> result;
  };
  const auto message = std::make_shared<Message>(Message{*this, nullptr, {}, std::nullopt});
  // This reference keeps the wrapper, and with it the handler, until the message has arrived.
  if (instance != nullptr) message->instance = core::refObject(instance);
  message->args.reserve(type_->parameters.size());
  for (size_t i = 0; i < type_->parameters.size(); i++) {
    message->args.emplace_back(readArgument(source, *type_, i)).own();
  }

  core::Mailbox::Task task = [message] {
    const ArgumentReader stored = [](const void* args, const CalleeType&, size_t index) {
      return std::move(static_cast<core::Argument*>(const_cast<void*>(args))[index]);
    };
    message->result = message->callee.callHere(stored, message->args.data());
  };
  core::Mailbox& mailbox = function_->mailbox();
  if (type_->result.kind != core::Kind::Void || waiting_ == Waiting::Always) {
    if (mailbox.ask(std::move(task), type_->subject)) return std::move(message->result);
  } else if (waiting_ == Waiting::UnlessDeadlocked) {
    mailbox.notifyAndWait(std::move(task));
  } else {
    mailbox.notify(std::move(task));
  }
  return std::nullopt;
}

}  // namespace binding
