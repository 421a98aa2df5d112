#include "platform/exit_handler.h"

#include <utility>

namespace platform {

// The action is never needed. Windows ends all other threads before it runs any DLL's exit
// handlers, so no handler can join a thread that still waits for this one.
ExitHandler::ExitHandler(std::function<void()> action) : action_(std::move(action)) {}

ExitHandler::~ExitHandler() = default;

}  // namespace platform
