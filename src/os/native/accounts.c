/* Users and groups as the name service sees them. An unknown name or number gives `undefined`. */
#include "addon.h"

#include <grp.h>
#include <pwd.h>

enum { MAX_NAME = 256, MAX_GROUPS = 4096 };

/* Takes a name or a uid. */
FUNCTION(js_find_account) {
  ARGUMENTS(1);
  char name[MAX_NAME];
  struct passwd *entry = to_string(env, args[0], name, sizeof name) ? getpwnam(name) : getpwuid(to_integer(env, args[0]));
  if (!entry) return NULL;
  napi_value result;
  napi_create_object(env, &result);
  set_string(env, result, "name", entry->pw_name);
  set_integer(env, result, "uid", entry->pw_uid);
  set_integer(env, result, "gid", entry->pw_gid);
  set_string(env, result, "home", entry->pw_dir);
  return result;
}

/* Takes a name or a gid. */
FUNCTION(js_find_group) {
  ARGUMENTS(1);
  char name[MAX_NAME];
  struct group *entry = to_string(env, args[0], name, sizeof name) ? getgrnam(name) : getgrgid(to_integer(env, args[0]));
  if (!entry) return NULL;
  napi_value result;
  napi_create_object(env, &result);
  set_string(env, result, "name", entry->gr_name);
  set_integer(env, result, "gid", entry->gr_gid);
  return result;
}

FUNCTION(js_groups_of) {
  ARGUMENTS(2);
  char name[MAX_NAME];
  gid_t groups[MAX_GROUPS];
  int count = MAX_GROUPS;
  if (!to_string(env, args[0], name, sizeof name)) count = 0;
  else if (getgrouplist(name, to_integer(env, args[1]), groups, &count) < 0) count = MAX_GROUPS;
  napi_value result;
  napi_create_array(env, &result);
  for (int i = 0; i < count; i++) napi_set_element(env, result, i, from_integer(env, groups[i]));
  return result;
}

void export_accounts(napi_env env, napi_value exports) {
  EXPORT("findAccount", js_find_account);
  EXPORT("findGroup", js_find_group);
  EXPORT("groupsOf", js_groups_of);
}
