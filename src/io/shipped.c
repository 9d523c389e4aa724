#include "io/shipped.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/path.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

// The files lie beside the code in a build folder or a Python package, and in the share folder once
// installed. The last place serves a program that linked the static library and lives elsewhere.
static const char *const places[] = {".", MLQD_SHARE_FROM_PROGRAM, MLQD_SHARE_FROM_LIBRARY,
                                     MLQD_SHARE};

// Finds the folder of the shared library or the program that this code is part of.
static bool find_own_folder(char folder[PATH_MAX]) {
    Dl_info symbol;
    struct link_map *module = NULL;
    bool is_shared = dladdr1(places, &symbol, (void **)&module, RTLD_DL_LINKMAP) && *module->l_name;
    if (!realpath(is_shared ? module->l_name : "/proc/self/exe", folder)) {
        return false;
    }
    *strrchr(folder, '/') = '\0';
    return true;
}

char *find_shipped(mlqd_context *context, const char *folder, const char *name,
                   const char *extension) {
    char own[PATH_MAX];
    bool may_exist = !strpbrk(name, "/.") && find_own_folder(own);
    for (size_t i = 0; may_exist && i < COUNT_OF(places); i++) {
        char *path = format_text(context, "%s/%s/%s/%s%s", *places[i] == '/' ? "" : own, places[i],
                                 folder, name, extension);
        if (path && path_exists(path)) {
            return path;
        }
        free(path);
    }
    return NULL;
}
