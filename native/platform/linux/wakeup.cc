#include "platform/wakeup.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace platform {

Wakeup::Wakeup() : id_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (id_ < 0) throw std::system_error(errno, std::generic_category());
}

Wakeup::~Wakeup() { close(id_); }

void Wakeup::signal(int id) { eventfd_write(id, 1); }

void Wakeup::clear() const {
  eventfd_t count = 0;
  eventfd_read(id_, &count);
}

}  // namespace platform
