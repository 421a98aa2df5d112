// What GLib would answer with a warning, an abort or half a type. Each throws a Failure instead.
#pragma once

#include <string>
#include <vector>

#include "core/define/content.h"

namespace core::define {

void checkName(const std::string& name);
void checkParent(const std::string& name, GType parent);
void checkSizes(const std::string& name, StructSizes sizes, StructSizes minimum);
// Loads the classes that the content's own class will need. With `isInModule`, those that a
// module has defined are left until then, so that the module can still unload.
void checkContent(const std::string& name, GType parent, const Content& content, bool isInModule);
// Whether a function pointer at that offset lies in a struct of `size` bytes.
void checkSlot(const std::string& name, guint offset, guint size);
// Loads the interface: GLib aborts on a static implementation of one that is not loaded.
void checkImplementation(GType interface, const Content& content);
void checkPrerequisites(const std::string& name, const std::vector<GType>& prerequisites);
// For a new child of `parent` that adds these interfaces, in this order.
void checkInterfaces(const std::string& name, GType parent, const std::vector<GType>& interfaces);
void checkLateInterface(GType type, GType interface);

}  // namespace core::define
