#include "binding/call/closures.h"

#include "binding/callee.h"

namespace binding {
namespace {

using core::Argument;
using core::ValueType;

struct Arguments {
  const GValue* values;
};

// A closure has no signature, so each value says what its type is.
Argument readArgument(const void* source, const CalleeType& type, size_t index) {
  const auto& from = *static_cast<const Arguments*>(source);
  const core::Cell cell = index == 0 ? core::Cell{static_cast<gint64>(type.result.gtype)}
                                     : core::pointerCell(&from.values[index - 1]);
  return {type.parameters[index], cell, core::Transfer::None};
}

void marshal(GClosure* closure, GValue* result, guint count, const GValue* values, gpointer,
             gpointer) {
  const auto type = std::make_shared<CalleeType>();
  type->subject = "a GClosure";
  if (result != nullptr && G_IS_VALUE(result)) type->result = ValueType::of(G_VALUE_TYPE(result));
  type->parameters.assign(1 + std::min<size_t>(count, kMaxParameters - 1),
                          ValueType::of(G_TYPE_VALUE));
  type->parameters[0] = ValueType::of(G_TYPE_GTYPE);

  const Arguments arguments{values};
  const Callee callee(type, *static_cast<std::shared_ptr<JsFunction>*>(closure->data));
  if (auto answer = callee.call(readArgument, &arguments)) answer->argument.moveInto(result);
}

}  // namespace

Napi::Value makeClosure(const Call& call) {
  auto* function =
      new std::shared_ptr<JsFunction>(std::make_shared<JsFunction>(call.realm, call[0]));
  GClosure* closure = g_closure_new_simple(sizeof(GClosure), function);
  g_closure_set_marshal(closure, marshal);
  g_closure_add_finalize_notifier(closure, function, [](gpointer data, GClosure*) {
    delete static_cast<std::shared_ptr<JsFunction>*>(data);
  });
  g_closure_sink(g_closure_ref(closure));
  return toWire(call.realm,
                {ValueType::of(G_TYPE_CLOSURE), core::pointerCell(closure), core::Transfer::Full});
}

}  // namespace binding
