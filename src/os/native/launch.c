/*
 * launch FILE ARGV0 [ARG...]
 *
 * Runs on a new pty between node-pty's fork and the window's program. It does what node-pty cannot: choose argv[0],
 * which makes a login shell, close inherited descriptors, and undo two odd terminal settings.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

static void close_inherited_descriptors(void) {
#ifdef SYS_close_range
  if (syscall(SYS_close_range, 3, ~0u, 0) == 0) return;
#endif
  for (long fd = 3, limit = sysconf(_SC_OPEN_MAX); fd < limit; fd++) close(fd);
}

/* node-pty lets any key restart output, and makes byte 0xFF end a line. */
static void use_usual_settings(void) {
  struct termios settings;
  if (tcgetattr(STDIN_FILENO, &settings) < 0) return;
  settings.c_iflag &= ~IXANY;
  settings.c_cc[VEOL] = settings.c_cc[VEOL2] = _POSIX_VDISABLE;
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs("usage: launch FILE ARGV0 [ARG...]\n", stderr);
    return 2;
  }
  close_inherited_descriptors();
  use_usual_settings();
  execvp(argv[1], argv + 2);
  fprintf(stderr, "Cannot exec '%s': %s\n", argv[1], strerror(errno));
  return 127;
}
