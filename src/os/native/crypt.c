/* crypt(3) on a worker thread, since a password hash is slow on purpose. */
#include "addon.h"

#include <crypt.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT = 512 };

struct hashing {
  char password[MAX_TEXT];
  char setting[MAX_TEXT];
  struct crypt_data scratch;
  const char *hash;
  napi_deferred deferred;
  napi_async_work work;
};

static void discard(struct hashing *hashing) {
  explicit_bzero(hashing, sizeof *hashing);
  free(hashing);
}

static void compute(napi_env env __attribute__((unused)), void *data) {
  struct hashing *hashing = data;
  hashing->hash = crypt_r(hashing->password, hashing->setting, &hashing->scratch);
}

/* A failure is NULL or, in some libraries, a text that starts with a star. */
static void deliver(napi_env env, napi_status status __attribute__((unused)), void *data) {
  struct hashing *hashing = data;
  napi_value result;
  if (hashing->hash && hashing->hash[0] != '*') result = from_string(env, hashing->hash);
  else napi_get_undefined(env, &result);
  napi_resolve_deferred(env, hashing->deferred, result);
  napi_delete_async_work(env, hashing->work);
  discard(hashing);
}

FUNCTION(js_crypt) {
  ARGUMENTS(2);
  struct hashing *hashing = calloc(1, sizeof *hashing);
  if (!hashing) return NULL;
  if (!to_string(env, args[0], hashing->password, MAX_TEXT) || !to_string(env, args[1], hashing->setting, MAX_TEXT)) {
    discard(hashing);
    return NULL;
  }
  napi_value promise;
  napi_create_promise(env, &hashing->deferred, &promise);
  napi_create_async_work(env, NULL, from_string(env, "crypt"), compute, deliver, hashing, &hashing->work);
  napi_queue_async_work(env, hashing->work);
  return promise;
}

void export_crypt(napi_env env, napi_value exports) {
  EXPORT("crypt", js_crypt);
}
