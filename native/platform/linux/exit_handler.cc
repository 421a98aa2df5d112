#include "platform/exit_handler.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace platform {
namespace {

// exit() destroys the calling thread's thread_local objects before it does anything else.
struct Handlers {
  ~Handlers() {
    for (const ExitHandler* handler : all) handler->run();
    haveRun = true;
  }

  std::vector<const ExitHandler*> all;
  static inline thread_local bool haveRun = false;
};

thread_local Handlers handlers;

}  // namespace

ExitHandler::ExitHandler(std::function<void()> action) : action_(std::move(action)) {
  if (!Handlers::haveRun) handlers.all.push_back(this);
}

ExitHandler::~ExitHandler() {
  if (Handlers::haveRun) return;
  auto& all = handlers.all;
  all.erase(std::remove(all.begin(), all.end(), this), all.end());
}

}  // namespace platform
