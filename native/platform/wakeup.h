// A flag that one thread sleeps on in g_poll(), and that any thread can raise.
#pragma once

namespace platform {

class Wakeup {
 public:
  // Throws std::system_error.
  Wakeup();
  Wakeup(const Wakeup&) = delete;
  Wakeup& operator=(const Wakeup&) = delete;
  ~Wakeup();

  // What GPollFD.fd takes. It is a plain number, so that any copy of the addon can signal() it.
  int id() const { return id_; }
  // Makes g_poll() report G_IO_IN for it, until clear() is called.
  static void signal(int id);
  void clear() const;

 private:
  int id_;
};

}  // namespace platform
