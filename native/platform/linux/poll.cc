#include "platform/poll.h"

namespace platform {

void pollForOtherThread(std::vector<GPollFD>& descriptors, int timeoutMilliseconds) {
  g_poll(descriptors.data(), descriptors.size(), timeoutMilliseconds);
}

}  // namespace platform
