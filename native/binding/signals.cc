// Describing, connecting to and emitting signals.
#include <array>

#include "binding/callee.h"
#include "binding/type_table.h"
#include "core/object/observers.h"
#include "core/object/restart_guard.h"
#include "core/object/type_class.h"

namespace binding {
namespace {

struct Signal : CalleeType {
  guint id = 0;
  GType owner = G_TYPE_INVALID;
  bool detailed = false;
  bool restarts = false;
  bool takesHooks = false;
};

GSignalQuery querySignal(guint id) {
  GSignalQuery query{};
  g_signal_query(id, &query);
  if (query.signal_id == 0) throw core::invalidValue("There is no signal with this id.");
  return query;
}

class Signals {
 public:
  explicit Signals(Realm&) {}

  const std::shared_ptr<const Signal>& at(const Napi::Value& id) {
    std::shared_ptr<const Signal>& signal = byId_[uint32FromJs(id)];
    if (!signal) signal = plan(querySignal(uint32FromJs(id)));
    return signal;
  }

 private:
  static std::shared_ptr<const Signal> plan(const GSignalQuery& query) {
    auto signal = std::make_shared<Signal>();
    signal->subject = std::string(g_type_name(query.itype)) + "::" + query.signal_name;
    signal->id = query.signal_id;
    signal->owner = query.itype;
    signal->detailed = (query.signal_flags & G_SIGNAL_DETAILED) != 0;
    signal->restarts = (query.signal_flags & G_SIGNAL_NO_RECURSE) != 0;
    signal->takesHooks = (query.signal_flags & G_SIGNAL_NO_HOOKS) == 0;
    signal->result = core::ValueType::of(query.return_type);
    if (query.n_params > kMaxParameters) {
      throw core::invalidValue(signal->subject + " has more than " +
                               std::to_string(kMaxParameters) + " parameters.");
    }
    for (guint i = 0; i < query.n_params; i++) {
      signal->parameters.push_back(core::ValueType::of(query.param_types[i]));
    }
    return signal;
  }

  std::unordered_map<guint, std::shared_ptr<const Signal>> byId_;
};

GQuark detailFromJs(const Signal& signal, const Napi::Value& detail) {
  if (detail.IsNull()) return 0;
  if (!signal.detailed) throw core::invalidValue(signal.subject + " takes no detail.");
  return g_quark_from_string(stringFromJs(detail).c_str());
}

// describe(type): the signals that this very type defines.
Napi::Value describe(const Call& call) {
  const GType type = typeFromJs(call.realm, call[0]);
  Napi::Array list = Napi::Array::New(call.env);
  if (type == G_TYPE_INTERFACE || (!G_TYPE_IS_INSTANTIATABLE(type) && !G_TYPE_IS_INTERFACE(type))) {
    return list;
  }
  core::loadClass(type);
  guint count = 0;
  const core::Owned<guint> ids(g_signal_list_ids(type, &count));
  for (guint i = 0; i < count; i++) {
    const GSignalQuery query = querySignal(ids.get()[i]);
    Napi::Array params = Napi::Array::New(call.env);
    for (guint p = 0; p < query.n_params; p++) {
      params[p] = typeToJs(call.realm, core::ValueType::of(query.param_types[p]).gtype);
    }
    Napi::Object description = Napi::Object::New(call.env);
    description["name"] = query.signal_name;
    description["id"] = query.signal_id;
    description["flags"] = static_cast<guint>(query.signal_flags);
    description["params"] = params;
    description["returns"] = typeToJs(call.realm, core::ValueType::of(query.return_type).gtype);
    list[i] = description;
  }
  return list;
}

struct Handler {
  Callee callee;
  core::RestartGuard restarts;
};

void marshal(GClosure* closure, GValue* result, guint, const GValue* values, gpointer, gpointer) {
  const Callee::ArgumentReader readArgument = [](const void* source, const CalleeType& type,
                                                 size_t index) {
    return core::Argument::peek(type.parameters[index], static_cast<const GValue*>(source) + index);
  };
  auto* instance = static_cast<GObject*>(values[0].data[0].v_pointer);
  const Callee& callee = static_cast<Handler*>(closure->data)->callee;
  auto answer = callee.call(readArgument, values + 1, instance);
  if (answer && result != nullptr) answer->argument.moveInto(result);
}

void marshalWithRestarts(GClosure* closure, GValue* result, guint count, const GValue* values,
                         gpointer hint, gpointer data) {
  auto& [callee, restarts] = *static_cast<Handler*>(closure->data);
  if (!callee.isOwnThread()) return marshal(closure, result, count, values, hint, data);

  const auto* emission = static_cast<const GSignalInvocationHint*>(hint);
  if (restarts.stopIfEndless(values[0].data[0].v_pointer, emission)) {
    return callee.fail(
        "'s handlers have run " + std::to_string(core::RestartGuard::kMaxInARow) +
        " times in one emission, because one of them keeps causing it again. If it "
        "sets the property that it listens to, set that only when the value differs.");
  }
  marshal(closure, result, count, values, hint, data);
  restarts.noteRun(emission, callee.realm().environment.thread.nativeCall);
}

GClosure* newClosure(const std::shared_ptr<const Signal>& signal,
                     const std::shared_ptr<JsFunction>& function, Waiting waiting) {
  GClosure* closure =
      g_closure_new_simple(sizeof(GClosure), new Handler{Callee(signal, function, waiting), {}});
  g_closure_add_finalize_notifier(closure, closure->data, [](gpointer handler, GClosure*) {
    delete static_cast<Handler*>(handler);
  });
  g_closure_set_marshal(closure, signal->restarts ? marshalWithRestarts : marshal);
  return closure;
}

// The signal as one handler sees it: with only its first arguments, and perhaps with no result.
std::shared_ptr<const Signal> narrowed(std::shared_ptr<const Signal> signal, size_t argumentCount,
                                       bool observes) {
  if (argumentCount >= signal->parameters.size() && !observes) return signal;
  auto copy = std::make_shared<Signal>(*signal);
  if (argumentCount < copy->parameters.size()) copy->parameters.resize(argumentCount);
  if (observes) copy->result = core::ValueType::of(G_TYPE_NONE);
  return copy;
}

// connect(handle, signal, detail, handler, after, observes, waiting, argumentCount): the wrapper
// must hold `handler`, for we do not.
Napi::Value connect(const Call& call) {
  auto& wrappers = call.realm.state<Wrappers>();
  const auto signal = call.realm.state<Signals>().at(call[1]);
  const Pin pin = wrappers.pin(call[0], signal->owner);
  const GQuark detail = detailFromJs(*signal, call[2]);
  const bool after = booleanFromJs(call[4]);
  const bool observes = booleanFromJs(call[5]) && signal->result.kind != core::Kind::Void;
  const bool hooks = observes && signal->takesHooks;
  const auto waiting = static_cast<Waiting>(
      checkIndex(uint32FromJs(call[6]), static_cast<size_t>(Waiting::Always) + 1));
  const auto handler = std::make_shared<JsFunction>(call.realm, call[3], JsFunction::Hold::Weak);
  GClosure* closure =
      newClosure(narrowed(signal, uint32FromJs(call[7]), observes), handler, waiting);
  const gulong id =
      hooks ? core::addObserver(pin.object(), signal->id, detail, closure)
            : g_signal_connect_closure_by_id(pin.object(), signal->id, detail, closure, after);
  const int64_t serial = wrappers.connect(pin.slot(), {id, hooks, handler});
  return Napi::Number::New(call.env, static_cast<double>(serial));
}

Napi::Value disconnect(const Call& call) {
  auto& wrappers = call.realm.state<Wrappers>();
  const Pin pin = wrappers.pin(call[0], G_TYPE_OBJECT);
  wrappers.disconnect(pin.slot(), call[1].ToNumber().Int64Value());
  return {};
}

// emit(handle, signal, detail, wire...), for a signal of at most `Room` parameters.
template <size_t Room>
Napi::Value emit(const Call& call) {
  const Signal& signal = *call.realm.state<Signals>().at(call[1]);
  const Pin pin = call.realm.state<Wrappers>().pin(call[0], signal.owner);
  const GQuark detail = detailFromJs(signal, call[2]);
  const size_t count = checkIndex(signal.parameters.size(), Room + 1);

  std::array<Marshalled, Room> args;
  std::array<core::OwnedValue, Room> owners;
  // A view for GLib. The pin holds the instance, and `owners` the rest.
  std::array<GValue, Room + 1> values;
  values[0] = {pin.slot().type, {}};
  values[0].data[0].v_pointer = pin.object();
  for (size_t i = 0; i < count; i++) {
    const core::ValueType type = signal.parameters[i];
    core::prepareValueType(type.gtype);
    args[i] = fromWire(call.realm, type, call[3 + i]);
    args[i].argument.moveInto(g_value_init(owners[i].get(), type.gtype));
    values[i + 1] = *owners[i].get();
  }

  if (signal.result.kind == core::Kind::Void) {
    g_signal_emitv(values.data(), signal.id, detail, nullptr);
    return {};
  }
  core::prepareValueType(signal.result.gtype);
  core::OwnedValue result(signal.result.gtype);
  g_signal_emitv(values.data(), signal.id, detail, result.get());
  return toWire(call.realm, core::Argument::peek(signal.result, result.get()));
}

const Section section("signal", [](Exports& exports) {
  exports.add<describe>("describe");
  exports.add<connect>("connect");
  exports.add<disconnect>("disconnect");
  exports.add<emit<2>, 3 + 2>("emitFew");
  exports.add<emit<kMaxParameters>, 3 + kMaxParameters>("emitMany");
});

}  // namespace
}  // namespace binding
