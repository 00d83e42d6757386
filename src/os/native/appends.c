/*
 * Appends to many files in one trip to the thread pool. A trip costs the event loop more than the system calls do, and
 * hundreds of logs would otherwise take two each. src/os/append-batch.ts is the other half.
 */
#include "addon.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct append {
  int fd;
  const char *path;
  int64_t size;
  struct span bytes;
  int64_t result;
};

struct batch {
  napi_async_work work;
  napi_deferred deferred;
  /* Keeps the paths and the bytes alive. */
  napi_ref requests;
  uint32_t count;
  struct append appends[];
};

static int64_t append_if_unchanged(const struct append *append) {
  struct stat opened, named;
  if (fstat(append->fd, &opened) < 0 || lstat(append->path, &named) < 0) return -errno;
  if (opened.st_ino != named.st_ino || opened.st_dev != named.st_dev || opened.st_size != append->size) return -ESTALE;
  ssize_t written = write(append->fd, append->bytes.data, append->bytes.size);
  return written < 0 ? -errno : written;
}

static void perform(napi_env env, void *data) {
  (void)env;
  struct batch *batch = data;
  for (uint32_t i = 0; i < batch->count; i++) batch->appends[i].result = append_if_unchanged(&batch->appends[i]);
}

static void settle(napi_env env, napi_status status, void *data) {
  (void)status;
  struct batch *batch = data;
  napi_value results;
  napi_create_array_with_length(env, batch->count, &results);
  for (uint32_t i = 0; i < batch->count; i++)
    napi_set_element(env, results, i, from_integer(env, batch->appends[i].result));
  napi_resolve_deferred(env, batch->deferred, results);
  napi_delete_reference(env, batch->requests);
  napi_delete_async_work(env, batch->work);
  free(batch);
}

static napi_value element(napi_env env, napi_value array, uint32_t index) {
  napi_value value = NULL;
  napi_get_element(env, array, index, &value);
  return value;
}

FUNCTION(js_append_each) {
  ARGUMENTS(1);
  uint32_t count = 0;
  napi_get_array_length(env, args[0], &count);
  struct batch *batch = malloc(sizeof *batch + count * sizeof *batch->appends);
  if (!batch) return from_integer(env, -ENOMEM);
  batch->count = count;
  for (uint32_t i = 0; i < count; i++) {
    napi_value request = element(env, args[0], i);
    batch->appends[i] = (struct append){
        .fd = to_integer(env, element(env, request, 0)),
        .path = (const char *)to_span(env, element(env, request, 1)).data,
        .size = to_integer(env, element(env, request, 2)),
        .bytes = to_span(env, element(env, request, 3)),
        .result = -ECANCELED,
    };
  }

  napi_value promise;
  napi_create_promise(env, &batch->deferred, &promise);
  napi_create_reference(env, args[0], 1, &batch->requests);
  napi_create_async_work(env, NULL, from_string(env, "ttyplex"), perform, settle, batch, &batch->work);
  napi_queue_async_work(env, batch->work);
  return promise;
}

void export_appends(napi_env env, napi_value exports) {
  EXPORT("appendEach", js_append_each);
}
