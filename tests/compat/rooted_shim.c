// Shows the folder ROOT in place of /sys and /dev, to the calls that list ports.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#define REAL(name) dlsym(dlopen("libc.so.6", RTLD_LAZY), name)

static const char *rooted(const char *path) {
  static char inside[PATH_MAX];
  snprintf(inside, sizeof inside, "%s%s", ROOT, path);
  return inside;
}

DIR *opendir(const char *path) {
  DIR *(*real)(const char *) = REAL("opendir");
  return real(rooted(path));
}

int open(const char *path, int flags, ...) {
  int (*real)(const char *, int, ...) = REAL("open");
  return real(rooted(path), flags);
}

char *realpath(const char *path, char *resolved) {
  char *(*real)(const char *, char *) = REAL("realpath");
  char whole[PATH_MAX];
  if (real(rooted(path), whole) == NULL) return NULL;
  return strcpy(resolved, whole + strlen(ROOT));
}
