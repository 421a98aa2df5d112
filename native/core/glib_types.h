#pragma once

namespace core {

// libgobject registers these on first use. But a signature may name one before that, and the guard
// cannot watch libgobject, which would hang once a plugin had taken one of the names.
void registerGLibTypes();

}  // namespace core
