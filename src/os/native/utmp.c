/* Login records. The C library's own functions wait for the file's lock, which any user can hold, so they are not used. */
#include "addon.h"

#include <fcntl.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>
#include <utmpx.h>

static bool is_slot_for(const struct utmpx *slot, const struct utmpx *record) {
  bool is_process = slot->ut_type >= INIT_PROCESS && slot->ut_type <= DEAD_PROCESS;
  return is_process && strncmp(slot->ut_line, record->ut_line, sizeof slot->ut_line) == 0;
}

/* Replaces the terminal's record, or adds one. The lock lasts until the caller closes the descriptor. */
FUNCTION(js_write_utmp) {
  ARGUMENTS(5);
  int fd = to_integer(env, args[0]);
  struct utmpx record = {.ut_pid = to_integer(env, args[2])};
  if (!to_string(env, args[1], record.ut_line, sizeof record.ut_line) ||
      !to_string(env, args[3], record.ut_user, sizeof record.ut_user) ||
      !to_string(env, args[4], record.ut_host, sizeof record.ut_host))
    return from_integer(env, -ENAMETOOLONG);
  record.ut_type = record.ut_user[0] ? USER_PROCESS : DEAD_PROCESS;

  /* By custom, the id is the end of the line's name. */
  size_t length = strnlen(record.ut_line, sizeof record.ut_line);
  memcpy(record.ut_id, record.ut_line + (length > sizeof record.ut_id ? length - sizeof record.ut_id : 0),
         sizeof record.ut_id);
  struct timeval now;
  gettimeofday(&now, NULL);
  record.ut_tv.tv_sec = now.tv_sec;
  record.ut_tv.tv_usec = now.tv_usec;

  if (fcntl(fd, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) < 0) return from_result(env, -1);
  struct utmpx slot;
  off_t at = 0;
  while (pread(fd, &slot, sizeof slot, at) == sizeof slot && !is_slot_for(&slot, &record)) at += sizeof slot;
  return from_result(env, pwrite(fd, &record, sizeof record, at));
}

void export_utmp(napi_env env, napi_value exports) {
  EXPORT("writeUtmp", js_write_utmp);
}
