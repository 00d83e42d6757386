/*
 * Gives the ptys behind QEMU's serial ports the modem lines that a pty lacks. It is preloaded into QEMU, which then
 * raises real modem-status interrupts in the guest.
 *
 * For /dev/pts/N, the file N.inputs holds the TIOCM bits that the far end drives, as an int. Each change of DTR or RTS
 * is appended to N.outputs as "MILLISECONDS BITS".
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

enum { MAX_FD = 1024, OUTPUTS = TIOCM_DTR | TIOCM_RTS };

static int outputs[MAX_FD];

static int open_cable_file(int fd, const char *suffix, int flags) {
  struct stat stats;
  char path[64];
  if (fstat(fd, &stats) < 0) return -1;
  snprintf(path, sizeof path, "%u.%s", minor(stats.st_rdev), suffix);
  return open(path, flags | O_CLOEXEC);
}

static int get_lines(int fd, int *bits) {
  int inputs = 0, file = open_cable_file(fd, "inputs", O_RDONLY);
  if (file < 0) return -1;
  ssize_t count = read(file, &inputs, sizeof inputs);
  close(file);
  *bits = inputs | outputs[fd];
  return count == sizeof inputs ? 0 : -1;
}

static int set_lines(int fd, int bits) {
  if ((bits & OUTPUTS) == outputs[fd]) return 0;
  outputs[fd] = bits & OUTPUTS;
  int file = open_cable_file(fd, "outputs", O_WRONLY | O_APPEND);
  if (file < 0) return -1;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  dprintf(file, "%.1f %d\n", now.tv_sec * 1e3 + now.tv_nsec / 1e6, outputs[fd]);
  return close(file);
}

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  if (fd >= 0 && fd < MAX_FD && request == TIOCMGET) return get_lines(fd, argument);
  if (fd >= 0 && fd < MAX_FD && request == TIOCMSET) return set_lines(fd, *(int *)argument);
  return syscall(SYS_ioctl, fd, request, argument);
}
