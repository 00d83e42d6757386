/* The module's entry point, and conversions between C and JavaScript values. */
#include "addon.h"

#include <string.h>

int64_t to_integer(napi_env env, napi_value value) {
  int64_t integer = -1;
  napi_get_value_int64(env, value, &integer);
  return integer;
}

struct span to_span(napi_env env, napi_value value) {
  struct span span = {NULL, 0};
  bool is_array = false;
  napi_is_typedarray(env, value, &is_array);
  if (is_array) napi_get_buffer_info(env, value, (void **)&span.data, &span.size);
  return span;
}

bool to_string(napi_env env, napi_value value, char *out, size_t size) {
  size_t length;
  if (napi_get_value_string_utf8(env, value, NULL, 0, &length) != napi_ok || length >= size) return false;
  napi_get_value_string_utf8(env, value, out, size, NULL);
  return strlen(out) == length;
}

napi_value from_integer(napi_env env, int64_t value) {
  napi_value result;
  napi_create_int64(env, value, &result);
  return result;
}

napi_value from_string(napi_env env, const char *value) {
  napi_value result;
  napi_create_string_utf8(env, value, NAPI_AUTO_LENGTH, &result);
  return result;
}

napi_value from_result(napi_env env, int64_t result) {
  return from_integer(env, result < 0 ? -errno : result);
}

void set_integer(napi_env env, napi_value object, const char *name, int64_t value) {
  napi_set_named_property(env, object, name, from_integer(env, value));
}

void set_string(napi_env env, napi_value object, const char *name, const char *value) {
  napi_set_named_property(env, object, name, from_string(env, value));
}

void export_function(napi_env env, napi_value exports, const char *name, napi_callback function) {
  napi_value value;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, function, NULL, &value);
  napi_set_named_property(env, exports, name, value);
}

NAPI_MODULE_INIT() {
  export_accounts(env, exports);
  export_appends(env, exports);
  export_calls(env, exports);
  export_constants(env, exports);
  export_crypt(env, exports);
  export_poller(env, exports);
  export_sockets(env, exports);
  export_utmp(env, exports);
  return exports;
}
