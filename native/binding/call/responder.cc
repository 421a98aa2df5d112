#include "binding/call/responder.h"

#include <algorithm>
#include <array>
#include <list>

#include "binding/call/lengths.h"
#include "binding/call/to_js.h"
#include "binding/call/writer.h"

namespace binding {
namespace {

using core::Cell;
using core::CType;
using core::Form;
using core::Kind;
using core::Received;

// By convention the caller provides the GValue, and may have chosen its type.
void fillValue(GValue* target, const GValue* source) {
  if (!G_IS_VALUE(source)) return;
  if (G_VALUE_TYPE(target) == G_TYPE_INVALID) g_value_init(target, G_VALUE_TYPE(source));
  g_value_transform(source, target);
}

void clearResult(const Signature& signature, void* result) {
  const CType& type = *signature.result.type;
  if (type.type.kind != Kind::Void)
    std::memset(result, 0, type.isInline ? type.size : sizeof(Cell));
}

// The caller's own struct, which a C callback could change in place.
bool isCallersStruct(const Parameter& parameter) {
  const CType& type = *parameter.type;
  return type.form == Form::Struct && !parameter.isOut && !type.isInline && !type.isOwned() &&
         (type.isView || !type.isBoxed());
}

// JavaScript gets a copy of such a struct, so that it may keep it. Its changes are copied back.
struct Mirror {
  char* original;
  core::StructRef copy;
  std::vector<char> before;

  void copyBack() const {
    const char* now = copy->as<char>();
    for (size_t i = 0; i < before.size(); i++) {
      if (now[i] != before[i]) original[i] = now[i];
    }
  }
};

// One output, converted but not yet handed to C.
struct Answer {
  explicit Answer(const Parameter& of) : parameter(of) {}
  Answer(const Answer&) = delete;
  Answer& operator=(const Answer&) = delete;
  ~Answer() {
    Received::Source source;
    source.length = static_cast<gint64>(length);
    if (isOurs) Received::discard(parameter.type, variable, source);
  }

  const Parameter& parameter;
  std::unique_ptr<core::Scratch> scratch;
  Cell cell{};
  void* variable = &cell;
  size_t length = 0;
  bool isOurs = false;
};

}  // namespace

// One call. It is made and delivered on C's thread, and converted on the JavaScript thread.
class Responder::Exchange {
 public:
  Exchange(const Signature& signature, void** args);

  void own() {
    for (Received& input : inputs_) input.own();
  }
  size_t inputsToWires(Realm& realm, napi_value* wires);
  void takeAnswer(Realm& realm, const Napi::Value& returned);
  bool deliver(void* result, void** args, const Lender& lender);

  static void deliverNothing(const Signature& signature, void* result, void** args, GError* error);

 private:
  void takeOutput(Realm& realm, const Parameter& parameter, const Napi::Value& wire);
  void deliverOutput(Answer& answer, void* target, const Lender& lender);

  const Signature& signature_;
  std::vector<Received> inputs_;
  std::vector<Mirror> mirrors_;
  std::map<const Parameter*, gint64> capacities_;  // of the outputs whose length C has set
  std::list<Answer> answers_;
  bool isAnswered_ = false;
  core::OwnedError error_;
};

Responder::Exchange::Exchange(const Signature& signature, void** args) : signature_(signature) {
  const std::vector<Parameter>& parameters = signature.parameters;
  const auto variableOf = [&](size_t index) {
    const Parameter& parameter = parameters[index];
    const bool isIndirect =
        parameter.pointsAtVariable() || (parameter.isOut && parameter.type->isInline);
    return isIndirect ? *static_cast<void**>(args[index]) : args[index];
  };
  const auto lengthOf = [&](const Parameter& array) -> gint64 {
    if (array.length == kNone) return static_cast<gint64>(array.type->fixedSize);
    const void* variable = variableOf(array.length);
    return variable == nullptr
               ? 0
               : core::readCell(parameters[array.length].type->type.kind, variable).integer;
  };
  const auto noteCapacity = [&](const Parameter& output) {
    const bool isSet =
        output.callerAllocates || (output.length != kNone && !parameters[output.length].isOut);
    if (isSet && output.type->form == Form::Array) capacities_[&output] = lengthOf(output);
  };
  noteCapacity(signature.result);
  inputs_.reserve(parameters.size());
  for (size_t i = 0; i < parameters.size(); i++) {
    const Parameter& parameter = parameters[i];
    if (parameter.isOut) noteCapacity(parameter);
    if (parameter.input == kNone) continue;
    // C may pass NULL for an inout parameter that it has no use for.
    std::vector<char> zeros;
    void* variable = variableOf(i);
    if (variable == nullptr) variable = (zeros = std::vector<char>(parameter.type->size)).data();
    Received::Source source;
    if (parameter.length != kNone) source.length = lengthOf(parameter);
    Received& input = inputs_.emplace_back(parameter.type, variable, source);
    if (!zeros.empty()) input.own();
    if (!isCallersStruct(parameter) || !input.structure) continue;
    if (core::StructMemory* memory = core::StructMemory::of(input.structure)) {
      memory->isMirror = true;
      const char* copy = input.structure->as<char>();
      mirrors_.push_back({*static_cast<char**>(variable),
                          input.structure,
                          {copy, copy + parameter.type->structSize}});
    }
  }
  const auto isCallback = [](const Parameter& each) { return each.role == Role::Callback; };
  if (!signature.hasCallbacks || std::none_of(parameters.begin(), parameters.end(), isCallback))
    return;
  for (size_t i = 0; i < parameters.size(); i++) {
    if (parameters[i].role > Role::Callback)
      inputs_.emplace_back(parameters[i].type, args[i], Received::Source());
  }
}

size_t Responder::Exchange::inputsToWires(Realm& realm, napi_value* wires) {
  for (Received& input : inputs_) *wires++ = receivedToWire(realm, input);
  return inputs_.size();
}

void Responder::Exchange::takeAnswer(Realm& realm, const Napi::Value& returned) {
  const bool hasResult = signature_.result.output != kNone;
  if (!signature_.throws && signature_.outputCount == (hasResult ? 1 : 0)) {
    if (hasResult) takeOutput(realm, signature_.result, returned);
    isAnswered_ = true;
    return;
  }
  const Napi::Array wires = arrayFromJs(returned);
  if (!wires.Get(0U).IsNull()) {
    Marshalled error = fromWire(realm, core::ValueType::of(G_TYPE_ERROR), wires.Get(0U));
    error_.reset(static_cast<GError*>(error.argument.release().pointer));
    return;
  }
  if (hasResult) takeOutput(realm, signature_.result, wires.Get(1U));
  for (const Parameter& parameter : signature_.parameters) {
    if (parameter.output != kNone) takeOutput(realm, parameter, wires.Get(1U + parameter.output));
  }
  isAnswered_ = true;
}

void Responder::Exchange::takeOutput(Realm& realm, const Parameter& parameter,
                                     const Napi::Value& wire) {
  const CType& type = *parameter.type;
  Answer& answer = answers_.emplace_back(parameter);
  if (type.isScalar()) {
    answer.cell = fromWire(realm, type.type, wire).argument.cell();
    return;
  }
  answer.scratch = std::make_unique<core::Scratch>();
  if (type.isInline) answer.variable = answer.scratch->allocateZeroed(type.size + sizeof(Cell));
  Writer writer(realm, *answer.scratch, Writer::Mode::Detached);
  answer.length = writer.write(parameter.type, wire, answer.variable);
  if (const auto room = capacities_.find(&parameter); room != capacities_.end() && !wire.IsNull()) {
    const auto length = static_cast<gint64>(answer.length);
    if (parameter.callerAllocates ? length > room->second : length != room->second) {
      throw core::invalidValue(signature_.subjectOf(parameter) + ": expected " +
                               (parameter.callerAllocates ? "at most " : "") +
                               std::to_string(room->second) + " items, got " +
                               std::to_string(length) + ".");
    }
  }
  if (parameter.length != kNone) {
    checkedLength(signature_, parameter, answer.length);
    for (const Answer& other : answers_) {
      if (other.parameter.length != parameter.length || other.cell.pointer == nullptr ||
          wire.IsNull())
        continue;
      checkSameLength(signature_, parameter, answer.length, static_cast<gint64>(other.length));
    }
  }
  writer.commit();
  answer.isOurs = true;
}

void Responder::Exchange::deliverOutput(Answer& answer, void* target, const Lender& lender) {
  const Parameter& parameter = answer.parameter;
  const CType& type = *parameter.type;
  if (parameter.callerAllocates && type.form == Form::Plain) {
    return fillValue(static_cast<GValue*>(target), static_cast<GValue*>(answer.variable));
  }
  const bool isAllGiven = type.isOwned() && !type.isInline && !type.item;
  Loans* loans = answer.scratch && !isAllGiven && !type.isFlat ? lender(answer.cell) : nullptr;
  if (loans != nullptr)
    answer.cell = loans->keep(parameter, answer.cell, std::move(answer.scratch));
  answer.isOurs = false;
  if (parameter.callerAllocates && type.form == Form::Array) {
    const core::Owned<void> items(answer.cell.pointer);
    if (answer.length > 0) std::memcpy(target, items.get(), answer.length * type.item->size);
  } else {
    // libffi wants a result that is a small integer widened.
    const bool isWide =
        &parameter == &signature_.result && !type.isInline && type.type.kind != Kind::Float;
    std::memcpy(target, answer.variable, isWide ? sizeof(Cell) : type.size);
  }
}

bool Responder::Exchange::deliver(void* result, void** args, const Lender& lender) {
  for (const Mirror& mirror : mirrors_) mirror.copyBack();
  if (!isAnswered_) {
    deliverNothing(signature_, result, args, error_.release());
    return false;
  }
  if (signature_.result.output == kNone) clearResult(signature_, result);
  const auto targetOf = [&](size_t index) { return *static_cast<void**>(args[index]); };
  for (Answer& answer : answers_) {
    const Parameter& parameter = answer.parameter;
    void* target = &parameter == &signature_.result
                       ? result
                       : targetOf(&parameter - signature_.parameters.data());
    if (target != nullptr) deliverOutput(answer, target, lender);
    if (parameter.length == kNone) continue;
    const Parameter& length = signature_.parameters[parameter.length];
    if (length.isOut && targetOf(parameter.length) != nullptr) {
      std::memcpy(targetOf(parameter.length), &answer.length, length.type->size);
    }
  }
  return true;
}

void Responder::Exchange::deliverNothing(const Signature& signature, void* result, void** args,
                                         GError* error) {
  clearResult(signature, result);
  for (const Parameter& parameter : signature.parameters) {
    void* variable = *args++;
    // What came in through an inout parameter stays, unless we have freed it.
    if (!parameter.pointsAtVariable() || (parameter.isIn && !parameter.type->isOwned())) continue;
    if (void* target = *static_cast<void**>(variable)) std::memset(target, 0, parameter.type->size);
  }
  if (!signature.throws) return;
  GError** target = *static_cast<GError***>(*args);
  if (error != nullptr) return g_propagate_error(target, error);
  g_set_error(target, g_quark_from_static_string("gobject-host-error-quark"), 0,
              "JavaScript gave no answer to %s", signature.subject.c_str());
}

Responder::Responder(Realm& realm, std::shared_ptr<const Signature> signature,
                     const Napi::Value& function, bool waits)
    : signature_(std::move(signature)), function_(realm, function) {
  const std::vector<Parameter>& parameters = signature_->parameters;
  waits_ = waits || signature_->outputCount > 0 || signature_->throws ||
           std::any_of(parameters.begin(), parameters.end(), isCallersStruct);
}

void Responder::run(Exchange& exchange) const noexcept {
  Realm& realm = function_.realm();
  enterJs(realm, [&] {
    std::array<napi_value, kMaxParameters> wires;
    const size_t count = exchange.inputsToWires(realm, wires.data());
    const Napi::Value returned(realm.env, function_.call(count, wires.data()));
    if (!returned.IsEmpty() && !returned.IsUndefined()) exchange.takeAnswer(realm, returned);
  });
}

bool Responder::respond(void* result, void** args, const Lender& lender) const noexcept {
  try {
    core::Mailbox& mailbox = function_.mailbox();
    if (G_LIKELY(mailbox.isOwnThread())) {
      Exchange exchange(*signature_, args);
      run(exchange);
      return exchange.deliver(result, args, lender);
    }
    // The responder comes first, since the exchange needs its signature to the end.
    using Message = std::pair<std::shared_ptr<const Responder>, Exchange>;
    const auto message = std::make_shared<Message>(
        std::piecewise_construct, std::tuple(shared_from_this()), std::tie(*signature_, args));
    message->second.own();
    core::Mailbox::Task task = [message] { message->first->run(message->second); };
    if (!waits_) {
      mailbox.notify(std::move(task));
    } else if (mailbox.ask(std::move(task), signature_->subject)) {
      return message->second.deliver(result, args, lender);
    }
  } catch (const std::exception& error) {
    g_critical("Could not reach JavaScript for %s: %s", signature_->subject.c_str(), error.what());
  }
  Exchange::deliverNothing(*signature_, result, args, nullptr);
  return false;
}

void Responder::decline(const Signature& signature, void* result, void** args) noexcept {
  Exchange(signature, args).deliver(result, args, nullptr);
}

Cell Loans::keep(const Parameter& output, Cell value, std::unique_ptr<core::Scratch> scratch) {
  const std::pair key(&output, std::this_thread::get_id());
  Loan loan{value, std::move(scratch)};  // what it holds in the end is freed outside the lock
  const std::lock_guard lock(mutex_);
  const auto previous = keepsAll_ ? latest_.end() : latest_.find(key);
  if (previous == latest_.end()) return latest_.emplace(key, std::move(loan))->second.value;
  const bool isSame = output.type->type.kind == Kind::String &&
                      g_strcmp0(static_cast<char*>(previous->second.value.pointer),
                                static_cast<char*>(value.pointer)) == 0;
  if (!isSame) std::swap(previous->second, loan);
  return previous->second.value;
}

void Loans::clear() {
  Latest old;
  const std::lock_guard lock(mutex_);
  old.swap(latest_);
}

}  // namespace binding
