// Preloaded so that the real libserialport accepts a pseudo-terminal, which has no entry under /sys
// and no modem lines.
#include <cstdarg>
#include <cstring>

#include <dlfcn.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace {

// Any link will do in place of a terminal's entry.
const char* stand_in(const char* path) {
  constexpr const char* terminals = "/sys/class/tty/pts/";
  return std::strncmp(path, terminals, std::strlen(terminals)) == 0 ? "/proc/self" : path;
}

template <typename Function>
Function* real(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// NOLINTBEGIN: the C library chose these names and signatures
extern "C" {

int lstat(const char* path, struct stat* status) {
  return real<decltype(lstat)>("lstat")(stand_in(path), status);
}

int __lxstat(int /*version*/, const char* path, struct stat* status) {
  return lstat(path, status);
}

ssize_t readlink(const char* path, char* target, size_t size) {
  return real<decltype(readlink)>("readlink")(stand_in(path), target, size);
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (request == TIOCMGET) {
    *static_cast<int*>(argument) = 0;
  }
  const bool modem = request == TIOCMGET || request == TIOCMBIS || request == TIOCMBIC;
  return modem ? 0 : real<decltype(ioctl)>("ioctl")(descriptor, request, argument);
}
}
// NOLINTEND
