#include "io/h5_virtual.h"

#include "base/memory.h"
#include "base/path.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define WAY_OUT "; save its values as a plain array"

typedef struct mapping {
    char file_name[PATH_MAX];
    char array_name[PATH_MAX];
    hid_t in_virtual; // The selection of the virtual array.
    hid_t in_source;  // The selection of the source. HDF5 does not store that array's shape.
} mapping;

// Looks for a source file where HDF5 would: at an absolute path, then beside the virtual array's
// file, and then from the working folder. The name "." stands for the virtual array's own file.
static char *find_source(const h5_array *array, const char *name) {
    char own[PATH_MAX] = "";
    H5Fget_name(array->id, own, sizeof own);
    const char *relative = strcmp(name, ".") == 0 ? basename(own)
                           : *name == '/'         ? basename(name)
                                                  : name;
    char *beside =
        format_text(array->file->context, "%.*s%s", (int)(basename(own) - own), own, relative);
    if (!beside || (path_exists(beside) && !(*name == '/' && path_exists(name)))) {
        return beside;
    }
    free(beside);
    return format_text(array->file->context, "%s", name);
}

// Selects in `space`, the source's own, what the mapping takes from it. That fails if the source
// has another shape than the mapping assumes.
static bool select_mapped(const mapping *map, hid_t space) {
    return (H5Sget_select_type(map->in_source) == H5S_SEL_ALL ||
            (H5Sget_simple_extent_ndims(map->in_source) == H5Sget_simple_extent_ndims(space) &&
             H5Sselect_copy(space, map->in_source) >= 0 && H5Sselect_valid(space) > 0)) &&
           H5Sget_select_npoints(space) == H5Sget_select_npoints(map->in_virtual);
}

// Reads the part of `in_file` that one mapping covers, into the selection `in_memory`.
static bool read_source(const h5_array *array, const mapping *map, const char *path, hid_t type,
                        hid_t in_memory, hid_t in_file, void *values) {
    h5_file file;
    h5_array source = {0};
    bool ok = h5_open(&file, array->file->context, path, NULL) &&
              h5_array_open_any(&source, &file, map->array_name) &&
              h5_array_check_written(&source) &&
              (!source.is_virtual || H5_REJECT(&file, "%s is virtual too" WAY_OUT, source.name));
    if (ok) {
        hid_t space = H5Dget_space(source.id);
        ok = select_mapped(map, space) ||
             H5_REJECT(&file, "%s does not have the shape that is expected of it", source.name);
        hid_t part =
            ok ? H5Sselect_project_intersection(map->in_virtual, space, in_file) : H5I_INVALID_HID;
        ok = ok && h5_check(&file, H5Dread(source.id, type, in_memory, part, H5P_DEFAULT, values),
                            source.name);
        H5Sclose(part);
        H5Sclose(space);
    }
    return h5_close(&file, h5_array_close(&source, ok));
}

bool h5_read_virtual(const h5_array *array, hid_t type, hid_t in_memory, hid_t in_file,
                     void *values) {
    assert(array->is_virtual && values);
    size_t size = (size_t)H5Sget_select_npoints(in_memory);
    uint8_t *is_read = allocate(array->file->context, size, 1);
    hid_t creation = H5Dget_create_plist(array->id);
    size_t count = 0;
    H5Pget_virtual_count(creation, &count);
    bool ok = is_read != NULL;
    for (size_t i = 0; ok && size > 0 && i < count; i++) {
        mapping map = {.in_virtual = H5Pget_virtual_vspace(creation, i),
                       .in_source = H5Pget_virtual_srcspace(creation, i)};
        H5Pget_virtual_filename(creation, i, map.file_name, PATH_MAX - 1);
        H5Pget_virtual_dsetname(creation, i, map.array_name, PATH_MAX - 1);
        // An unlimited selection has no count of points.
        ok =
            H5Sget_select_npoints(map.in_virtual) >= 0 ||
            H5_REJECT(array->file, "%s is virtual and grows with its sources" WAY_OUT, array->name);
        hid_t part = ok ? H5Sselect_project_intersection(in_file, in_memory, map.in_virtual)
                        : H5I_INVALID_HID;
        if (H5Sget_select_npoints(part) > 0) {
            char *path = find_source(array, map.file_name);
            ok = path && read_source(array, &map, path, type, part, in_file, values) &&
                 h5_check(array->file,
                          H5Dfill(&(uint8_t){1}, H5T_NATIVE_UINT8, is_read, H5T_NATIVE_UINT8, part),
                          array->name);
            if (!ok) {
                locate_error(array->file->context,
                             "%s: cannot read a source of the virtual array %s", array->file->path,
                             array->name);
            }
            free(path);
        }
        H5Sclose(part);
        H5Sclose(map.in_source);
        H5Sclose(map.in_virtual);
    }
    ok = ok && (!memchr(is_read, 0, size) ||
                H5_REJECT(array->file, "%s is virtual, and part of it has no source", array->name));
    H5Pclose(creation);
    free(is_read);
    return ok;
}
