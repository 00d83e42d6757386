/*
 * launch [--terminal-on-3] FILE ARGV0 [ARG...]
 *
 * Runs on a new pty between node-pty's fork and the window's program. It does what node-pty cannot: choose argv[0],
 * which makes a login shell, close inherited descriptors, and undo two odd terminal settings.
 *
 * With the option it starts a subprocess, whose standard descriptors may be a serial port or pipes. Those are left as
 * they are, and the pty on descriptor 3 becomes the controlling terminal.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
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
  int is_subprocess = argc > 1 && strcmp(argv[1], "--terminal-on-3") == 0;
  char **words = argv + 1 + is_subprocess;
  if (argc - is_subprocess < 3) {
    fputs("usage: launch [--terminal-on-3] FILE ARGV0 [ARG...]\n", stderr);
    return 2;
  }
  if (!is_subprocess) {
    use_usual_settings();
  } else if (ioctl(3, TIOCSCTTY, 0) < 0) {
    dprintf(3, "Cannot give '%s' a terminal: %s\n", words[0], strerror(errno));
    return 127;
  }
  close_inherited_descriptors();
  execvp(words[0], words + 1);
  fprintf(stderr, "Cannot exec '%s': %s\n", words[0], strerror(errno));
  return 127;
}
