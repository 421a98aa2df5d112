#pragma once

#include <napi.h>

#include <memory>
#include <string>
#include <vector>

#include "binding/registers.h"
#include "binding/wrappers.h"
#include "core/value/argument.h"

namespace binding {

// One property of one class.
struct Property {
  GParamSpec* spec;
  GType instanceType;
  core::ValueType type;
  // Set if the class itself defines the property, so that nothing can override it.
  GObjectClass* definingClass;
  // Null if the checks in lib/value already cover all that this would check.
  gboolean (*validate)(GParamSpec*, GValue*);

  std::string subject() const { return std::string(g_type_name(instanceType)) + "." + spec->name; }

  // Moves `argument` into `value`, or throws if the property cannot take it as it is.
  void accept(core::Argument& argument, GValue* value) const;
};

class Properties {
 public:
  explicit Properties(Realm& realm)
      : registers(realm.state<Registers>()), wrappers(realm.state<Wrappers>()) {}

  uint32_t add(const Property& property) {
    properties_.push_back(std::make_unique<Property>(property));
    return properties_.size() - 1;
  }

  const Property& at(size_t index) const {
    return *properties_[checkIndex(index, properties_.size())];
  }
  const Property& at(const Napi::Value& index) const { return at(indexFromJs(index)); }

  Registers& registers;
  Wrappers& wrappers;

 private:
  // They stay where they are, since a handler may add one while another is in use.
  std::vector<std::unique_ptr<Property>> properties_;
};

}  // namespace binding
