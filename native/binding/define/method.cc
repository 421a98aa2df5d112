#include "binding/define/method.h"

#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <thread>
#include <tuple>

namespace binding {
namespace {

using core::Kind;

// What an object's methods have returned without giving it away, by method, output and thread.
struct Loans {
  std::mutex mutex;
  std::map<std::tuple<const void*, size_t, std::thread::id>, Marshalled> latest;

  static Loans& of(GObject* object) {
    static const GQuark key = g_quark_from_string(
        ("gobject-host/loans@" + std::to_string(reinterpret_cast<guintptr>(&key))).c_str());
    if (g_object_get_qdata(object, key) == nullptr) {
      auto* made = new Loans;
      const GDestroyNotify destroy = [](gpointer it) { delete static_cast<Loans*>(it); };
      if (!g_object_replace_qdata(object, key, nullptr, made, destroy, nullptr)) delete made;
    }
    return *static_cast<Loans*>(g_object_get_qdata(object, key));
  }
};

// By convention the caller provides the GValue, and may have chosen its type.
void fillValue(GValue* target, const GValue* source) {
  if (source == nullptr || !G_IS_VALUE(source)) return;
  if (G_VALUE_TYPE(target) == G_TYPE_INVALID) g_value_init(target, G_VALUE_TYPE(source));
  g_value_transform(source, target);
}

}  // namespace

Method::Method(Realm& realm, std::shared_ptr<const Signature> signature,
               const Napi::Value& function, bool waits)
    : Provider{},
      signature_(std::move(signature)),
      function_(realm, function),
      isAlive_(realm.state<Liveness>().flag()),
      waits_(waits) {
  const std::vector<Parameter>& parameters = signature_->parameters;
  if (parameters.empty() || parameters[0].type.kind != Kind::Object) {
    throw core::invalidValue("The first parameter of a method must be its instance.");
  }
  for (const Parameter& parameter : parameters) {
    if (parameter.role == Role::In || parameter.role == Role::Out) continue;
    throw core::invalidValue(signature_->asCallee.subject +
                             " has a buffer or a callback, which JavaScript cannot receive. "
                             "Describe that parameter as 'gpointer'.");
  }
  call = [](Provider* self, void* result, void** args) -> gboolean {
    return static_cast<Method*>(self)->invoke(result, args);
  };
  decline = [](Provider* self, void* result, void** args) {
    static_cast<Method*>(self)->receive(args);
    static_cast<Method*>(self)->answer(nullptr, result, args);
  };
  isAlive = [](Provider* self) -> gboolean { return *static_cast<Method*>(self)->isAlive_; };
  thread = &realm.environment.thread;
}

bool Method::invoke(void* result, void** args) const {
  Exchange own = receive(args);
  std::shared_ptr<Exchange> foreign;
  Exchange* exchange = &own;
  if (function_.mailbox().isOwnThread()) {
    run(own);
  } else {
    foreign = runFromAfar(std::move(own));
    exchange = foreign.get();
  }
  const bool isAnswered = exchange != nullptr && !exchange->outputs.empty();
  answer(exchange, result, args);
  return isAnswered;
}

Method::Exchange Method::receive(void** args) const {
  Exchange exchange;
  exchange.inputs.reserve(signature_->parameters.size());
  for (const Parameter& parameter : signature_->parameters) {
    const void* variable = *args++;
    if (parameter.role != Role::In) continue;
    exchange.inputs.emplace_back(parameter.type, core::readCell(parameter.type.kind, variable),
                                 parameter.transfer);
  }
  return exchange;
}

void Method::run(Exchange& exchange) const noexcept {
  Realm& realm = function_.realm();
  enterJs(realm, [&] {
    std::array<napi_value, kMaxParameters> args;
    size_t count = 0;
    for (core::Argument& input : exchange.inputs) args[count++] = toWire(realm, std::move(input));
    const Napi::Value returned(realm.env, function_.call(count, args.data()));
    if (returned.IsEmpty() || returned.IsUndefined()) return;

    const Napi::Array wires = arrayFromJs(returned);
    if (!wires.Get(0U).IsNull()) {
      exchange.error = fromWire(realm, core::ValueType::of(G_TYPE_ERROR), wires.Get(0U)).argument;
      return;
    }
    std::vector<Marshalled> outputs;
    const auto take = [&](const Parameter& parameter) {
      outputs.push_back(fromWire(realm, parameter.type, wires.Get(outputs.size() + 1)));
      outputs.back().detach();
    };
    take(signature_->result);
    for (const Parameter& parameter : signature_->parameters) {
      if (parameter.role == Role::Out) take(parameter);
    }
    exchange.outputs = std::move(outputs);
  });
}

std::shared_ptr<Method::Exchange> Method::runFromAfar(Exchange exchange) const {
  for (core::Argument& input : exchange.inputs) input.own();
  auto shared = std::make_shared<Exchange>(std::move(exchange));
  core::Mailbox::Task task = [this, shared] { run(*shared); };
  if (waits_) {
    return function_.mailbox().ask(std::move(task), signature_->asCallee.subject) ? shared
                                                                                  : nullptr;
  }
  function_.mailbox().notify(std::move(task));
  return nullptr;
}

// C does not free a transfer-none value, so the instance keeps it until the same thread calls
// again. An unchanged string keeps its address, as that of a C getter would.
core::Cell Method::handOver(GObject* instance, size_t output, const Parameter& parameter,
                            Marshalled value) const {
  if (parameter.transfer == core::Transfer::Full || !parameter.type.hasOwner()) {
    return value.argument.release();
  }
  if (value.argument.cell().pointer == instance) return value.argument.cell();
  Loans& loans = Loans::of(instance);
  const std::lock_guard lock(loans.mutex);
  Marshalled& latest = loans.latest[{this, output, std::this_thread::get_id()}];
  if (parameter.type.kind != Kind::String ||
      g_strcmp0(latest.argument.as<char>(), value.argument.as<char>()) != 0) {
    std::swap(latest, value);
  }
  return latest.argument.cell();
}

// Without outputs C gets zeros and, if it has asked for one, an error.
void Method::answer(Exchange* exchange, void* result, void** args) const {
  const bool hasOutputs = exchange != nullptr && !exchange->outputs.empty();
  auto* instance = *static_cast<GObject**>(args[0]);
  const auto cellOf = [&](size_t output, const Parameter& parameter) {
    if (!hasOutputs) return core::Cell{};
    return handOver(instance, output, parameter, std::move(exchange->outputs[output]));
  };

  const Kind resultKind = signature_->result.type.kind;
  if (resultKind != Kind::Void) {
    const core::Cell cell = cellOf(0, signature_->result);
    std::memcpy(result, &cell, resultKind == Kind::Float ? sizeof(gfloat) : sizeof cell);
  }
  size_t output = 0;
  for (const Parameter& parameter : signature_->parameters) {
    void* variable = *args++;
    if (parameter.role != Role::Out) continue;
    output++;
    void* target = *static_cast<void**>(variable);
    if (target == nullptr) continue;
    if (parameter.type.kind != Kind::Value) {
      const core::Cell cell = cellOf(output, parameter);
      std::memcpy(target, &cell, widthOf(parameter.type.kind));
    } else if (hasOutputs) {
      fillValue(static_cast<GValue*>(target), exchange->outputs[output].argument.as<GValue>());
    }
  }

  if (!signature_->throws || hasOutputs) return;
  GError** error = *static_cast<GError***>(*args);
  if (exchange != nullptr && exchange->error.as<GError>() != nullptr) {
    return g_propagate_error(error, static_cast<GError*>(exchange->error.release().pointer));
  }
  g_set_error(error, g_quark_from_static_string("gobject-host-error-quark"), 0,
              "JavaScript gave no answer to %s", signature_->asCallee.subject.c_str());
}

}  // namespace binding
