#include "binding/call/writer.h"

#include <algorithm>

#include "binding/resource.h"
#include "core/base/allocation.h"
#include "core/base/never_freed.h"
#include "core/value/field_anchor.h"

namespace binding {

using core::Argument;
using core::Cell;
using core::CType;
using core::CTypeRef;
using core::Form;
using core::Kind;
using core::StructMemory;
using core::StructRef;

size_t Writer::write(const CTypeRef& type, const Napi::Value& wire, void* variable) {
  size_t length = 0;
  isGiving_ = type->isOwned() && !type->isInline;
  if (G_UNLIKELY(type->isOwned())) {
    gifts_ = new (scratch_.allocate(sizeof(Gift))) Gift{gifts_, type, variable, 0};
    writeValue(type, wire, variable, gifts_->length);
    return gifts_->length;
  }
  if (type->isScalar()) {
    *static_cast<Cell*>(variable) = plain(*type, wire);
  } else {
    writeValue(type, wire, variable, length);
  }
  return length;
}

// A container is in its variable before it gets its items, so that takeBack() finds them all.
void Writer::writeValue(const CTypeRef& typeRef, const Napi::Value& wire, void* variable,
                        size_t& length) {
  const CType& type = *typeRef;
  const auto store = [variable](const void* pointer) {
    std::memcpy(variable, &pointer, sizeof pointer);
  };
  if (type.type.kind == Kind::String && type.form == Form::Plain) return store(string(type, wire));
  if (type.form == Form::Plain && !type.isInline) {
    const Cell cell = plain(type, wire);
    std::memcpy(variable, &cell, type.size);
    return;
  }
  if (wire.IsNull()) return;
  switch (type.form) {
    case Form::Plain:
      return writeInlineValue(type, wire, variable);
    case Form::FileName:
      return store(wire.IsString() ? string(type, wire) : fileName(type, wire));
    case Form::Instance:
      return store(instance(type, wire));
    case Form::Struct:
      if (type.isInline) return writeInlineStruct(type, resourceFromJs<Argument>(wire), variable);
      return store(structPointer(type, wire));
    case Form::Buffer:
      return store(buffer(wire, length));
    case Form::Array:
      return writeArray(type, wire, variable, length);
    case Form::List:
    case Form::SList:
      return writeList(type, wire, variable);
    case Form::PtrArray:
      return writePtrArray(type, wire, variable);
    case Form::GArray:
      return writeGArray(type, wire, variable);
    case Form::HashTable:
      return writeTable(type, wire, variable);
  }
}

void Writer::writeItem(const CTypeRef& type, const Napi::Value& wire, void* variable) {
  size_t length = 0;
  writeValue(type, wire, variable, length);
}

// An integer fills the whole pointer, as with GINT_TO_POINTER().
void Writer::writePointerItem(const CTypeRef& type, const Napi::Value& wire, gpointer* variable) {
  if (type->isScalar()) {
    *variable = plain(*type, wire).pointer;
  } else {
    writeItem(type, wire, variable);
  }
}

Cell Writer::plain(const CType& type, const Napi::Value& wire) {
  Marshalled value = fromWire(realm_, type.type, wire);
  if (type.isScalar()) return value.argument.cell();
  if (type.type.kind == Kind::Pointer && value.keepAlive) {
    if (const StructRef held = StructMemory::refIn(value.keepAlive)) noteUse(type, held);
  }
  if (type.isOwned()) return value.argument.release();
  if (isDetached_) value.detach();
  return scratch_.make<Marshalled>(std::move(value)).argument.cell();
}

char* Writer::string(const CType& type, const Napi::Value& wire) {
  // Most strings fit, and measuring one first would take as long as copying it.
  constexpr size_t kLongestCharacter = 4;
  const auto [room, size] = scratch_.room();
  size_t length = 0;
  if (!type.isOwned() && size > kLongestCharacter) {
    const napi_status status = napi_get_value_string_utf8(realm_.env, wire, room, size, &length);
    if (status == napi_ok && length + kLongestCharacter < size)
      return scratch_.allocate(length + 1);
  }
  if (wire.IsNull()) return nullptr;
  if (type.isOwned()) return copyString(wire);
  length = utf8Length(wire);
  char* text = scratch_.allocate(length + 1);
  check(realm_.env, napi_get_value_string_utf8(realm_.env, wire, text, length + 1, nullptr));
  return text;
}

char* Writer::fileName(const CType& type, const Napi::Value& wire) {
  const auto [bytes, size] = bytesFromJs(wire);
  char* name = type.isOwned() ? static_cast<char*>(core::allocateZeroed(size + 1))
                              : scratch_.allocateZeroed(size + 1);
  std::copy_n(bytes, size, name);
  return name;
}

// JavaScript holds an instance in a GValue, whose copy has a reference of its own.
void* Writer::instance(const CType& type, const Napi::Value& wire) {
  Marshalled value = fromWire(realm_, type.type, wire);
  if (!type.isOwned()) {
    return scratch_.make<Marshalled>(std::move(value)).argument.as<GValue>()->data[0].v_pointer;
  }
  const core::Owned<GValue> copy(static_cast<GValue*>(value.argument.release().pointer));
  return copy->data[0].v_pointer;
}

void Writer::writeInlineValue(const CType& type, const Napi::Value& wire, void* variable) {
  const Cell value = plain(type, wire);
  std::memcpy(variable, value.pointer, sizeof(GValue));
  if (type.isOwned()) return g_free(value.pointer);
  // The original keeps the contents. C may copy this value bit by bit, and unset that copy.
  auto* copy = static_cast<GValue*>(variable);
  if (G_VALUE_HOLDS_STRING(copy) || G_VALUE_HOLDS_BOXED(copy)) {
    copy->data[1].v_uint |= G_VALUE_NOCOPY_CONTENTS;
  }
}

// Refuses a struct that C has already, and notices when C is about to free this one.
void Writer::noteUse(const CType& type, const StructRef& held) {
  void* address = StructMemory::addressOf(held);
  const StructMemory* memory = StructMemory::of(held);
  if (memory == nullptr || memory->address() != address) return;
  if (!type.isOwned() && (callee_ == nullptr || callee_ != memory->freeFunction())) return;
  const auto isSame = [&](const StructRef& other) { return other->as<void>() == address; };
  if (std::any_of(givenStructs_.begin(), givenStructs_.end(), isSame)) {
    throw core::invalidValue("One value cannot be given twice to a C function that frees it.");
  }
  givenStructs_.push_back(held);
}

void* Writer::structPointer(const CType& type, const Napi::Value& wire) {
  const StructRef held = resourceFromJs<Argument>(wire);
  void* address = StructMemory::addressOf(held);
  const StructMemory* memory = StructMemory::of(held);
  if (!type.isOwned()) {
    noteUse(type, held);
    scratch_.make<StructRef>(held);
    if (isDetached_) StructMemory::notePointedAt(held);
    // JavaScript may overwrite a field while C is using what that field points at.
    if (memory && !memory->targets().empty())
      scratch_.make<StructMemory::Targets>(memory->targets());
    return address;
  }
  if (type.isBoxed()) return g_boxed_copy(type.type.gtype, address);
  if (type.structSize == 0 || (memory && memory->address() == address && memory->freeFunction())) {
    noteUse(type, held);
    spared_.push_back(address);
    return address;
  }
  void* copy = core::allocate(type.structSize);
  writeInlineStruct(type, held, copy);
  return copy;
}

void Writer::writeInlineStruct(const CType& type, const StructRef& held, void* variable) {
  const StructMemory* memory = StructMemory::of(held);
  const char* source = StructMemory::addressOf(held);
  auto* target = static_cast<char*>(variable);
  const core::FieldKeeper keep = [this](const CType::Field&, std::shared_ptr<const void> copy) {
    scratch_.make<std::shared_ptr<const void>>(std::move(copy));
  };
  // A struct that owns its fields gets them. What it only points at must stay somewhere.
  const bool outlivesScratch = type.isOwned() && isGiving_;
  core::copyStruct(type, target, source, outlivesScratch ? nullptr : keep, !type.isOwned());
  if (memory == nullptr || memory->targets().empty()) {
    if (memory == nullptr && type.isBoxed() && !outlivesScratch) scratch_.make<StructRef>(held);
  } else if (outlivesScratch) {
    core::keepForever(type, source, memory->targets());
  } else {
    scratch_.make<StructMemory::Targets>(memory->targets());
  }
}

void Writer::discard(const CTypeRef& type, void* variable, size_t length) {
  core::Received::Source source;
  source.length = static_cast<gint64>(length);
  source.spared = &spared_;
  core::Received::discard(type, variable, source);
}

void Writer::takeBack() {
  for (; gifts_ != nullptr; gifts_ = gifts_->older)
    discard(gifts_->type, gifts_->variable, gifts_->length);
}

void Writer::giveUpStructs() {
  for (const StructRef& held : givenStructs_) StructMemory::of(held)->giveUp();
}

size_t storeField(Realm& realm, StructMemory* memory, const CTypeRef& type, const Napi::Value& wire,
                  char* field, const OldValue& old) {
  // Nothing says how long C's own struct lives, or who frees its fields, so that gets a copy.
  const bool keepsTargets = memory != nullptr && memory->freeFunction() == nullptr;
  const CTypeRef written = keepsTargets || type->isInline ? type : core::ownedVersion(type);
  const auto scratch = std::make_shared<core::Scratch>();
  std::vector<Cell> value(type->size / sizeof(Cell) + 1);

  Writer writer(realm, *scratch, Writer::Mode::Detached);
  const size_t length = writer.write(written, wire, value.data());
  if (memory != nullptr && memory->isMirror && !type->isFlat) {
    throw core::invalidState(
        "A callback gets a copy of a struct, and only the numbers in it are copied back. To set "
        "a pointer in it, declare the parameter with 'borrowed: true'.");
  }
  writer.commit();

  // The old value is freed last, because that may run JavaScript.
  std::swap_ranges(field, field + type->size, reinterpret_cast<char*>(value.data()));
  if (keepsTargets) {
    memory->keep(field, type->size, type->isFlat ? nullptr : scratch);
  } else if (!type->isFlat && (!written->isOwned() || written->isInline)) {
    core::markNeverFreed(new std::shared_ptr<core::Scratch>(scratch));
  } else if (!type->isFlat && !type->isOwned()) {
    core::markNeverFreed(*reinterpret_cast<void**>(field));
  }
  if (type->isFlat) return length;
  const auto discard = [old](std::vector<Cell>* variable) {
    const std::unique_ptr<std::vector<Cell>> held(variable);
    core::Received::Source source;
    source.length = old.length;
    core::Received::discard(old.type, held->data(), source);
  };
  const std::shared_ptr<const void> targets(new std::vector<Cell>(std::move(value)), discard);
  core::FieldAnchor::retire(field, type->size, targets);
  return length;
}

}  // namespace binding
