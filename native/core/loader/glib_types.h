#pragma once

namespace core {

// libgobject registers these on first use. But a signature may name one before that, and the guard
// does not see libgobject's own calls, which would hang once a plugin had taken one of the names.
// It must come before any other use of G_TYPE_TYPE_MODULE or G_TYPE_TYPE_PLUGIN.
void registerGLibTypes();

}  // namespace core
