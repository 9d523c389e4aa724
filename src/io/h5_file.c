#include "io/h5_file.h"

#include "io/h5_attributes.h"
#include "io/input_file.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

enum { METADATA_ALLOWANCE = 1 << 18 };

bool h5_has_signature(const char *path) {
    static const char signature[] = "\x89HDF\r\n\x1a\n";
    char start[sizeof signature - 1];
    mlqd_context unheard = {0};
    FILE *stream = open_input_file(&unheard, path);
    if (!stream) {
        return false;
    }
    bool found =
        fread(start, sizeof start, 1, stream) == 1 && memcmp(start, signature, sizeof start) == 0;
    fclose(stream);
    return found;
}

void h5_set_error(h5_file *file, const char *format, ...) {
    char cause[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    set_error(file->context, MLQD_BAD_INPUT, "%s: %s", file->path, cause);
}

// HDF5's own words are for its developers; these are the causes that users can act on.
static herr_t recognise_cause(unsigned depth, const H5E_error2_t *error, void *user) {
    (void)depth;
    const char **cause = user;
    const char *text = error->desc ? error->desc : "";
    if (error->min_num == H5E_TRUNCATED) {
        *cause = "the file is truncated";
    } else if (strstr(text, "checksum")) {
        *cause = "the file is corrupt (a checksum does not match)";
    } else if (strstr(text, "signature not found")) {
        *cause = "not an HDF5 file";
    } else if (strstr(text, "unable to lock")) {
        *cause = "another program has it open for writing";
    } else if (strstr(text, "is not registered")) {
        *cause = "it uses a compression filter that HDF5 lacks here; save it with gzip or none";
    }
    return 0;
}

void h5_set_library_error(h5_file *file, const char *object) {
    int system_error = errno;
    if (file->output.partial) {
        bool from_disk = system_error == ENOSPC || system_error == EDQUOT ||
                         system_error == EFBIG || system_error == EIO;
        set_error(file->context, MLQD_SYSTEM_ERROR, "%s: cannot write: %s", file->path,
                  from_disk ? strerror(system_error) : "HDF5 failed");
        return;
    }
    const char *cause = "the file is corrupt";
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, recognise_cause, &cause);
    if (object) {
        h5_set_error(file, "cannot read %s: %s", object, cause);
    } else {
        h5_set_error(file, "%s", cause);
    }
}

static void begin(h5_file *file, mlqd_context *context, const char *path) {
    *file = (h5_file){.context = context, .path = path, .id = H5I_INVALID_HID};
    // HDF5's exit handler crashes on, or complains of, a file that failed to open or close.
    H5dont_atexit();
    H5Eget_auto2(H5E_DEFAULT, &file->error_printer, &file->error_printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static const char *kind_of(const char *format) {
    if (strcmp(format, DATASET_FORMAT) == 0) {
        return "a dataset";
    }
    if (strcmp(format, ARCHIVE_FORMAT) == 0) {
        return "an archive";
    }
    return strcmp(format, MODEL_FORMAT) == 0 ? "a model" : NULL;
}

static bool check_stamp(h5_file *file, const char *wanted) {
    const char *format = json_string_value(json_object_get(file->attributes, "format"));
    if (!format) {
        return true;
    }
    if (!kind_of(format)) {
        return H5_REJECT(file, "its format, '%.40s', is not one that this mlqd reads", format);
    }
    if (wanted && strcmp(format, wanted) != 0 &&
        (strcmp(format, ARCHIVE_FORMAT) != 0 || strcmp(wanted, DATASET_FORMAT) != 0)) {
        return H5_REJECT(file, "this is %s, but %s is needed", kind_of(format), kind_of(wanted));
    }
    json_t *version = json_object_get(file->attributes, "format_version");
    if (version && json_number_value(version) < 1) {
        return H5_REJECT(file, "the attribute format_version is not a number from 1 up");
    }
    return json_number_value(version) <= FORMAT_VERSION ||
           H5_REJECT(file, "format version %g is newer than this mlqd reads (%d); upgrade mlqd",
                     json_number_value(version), FORMAT_VERSION);
}

bool h5_open(h5_file *file, mlqd_context *context, const char *path, const char *format) {
    begin(file, context, path);
    FILE *probe = open_input_file(context, path);
    if (!probe) {
        return false;
    }
    fclose(probe);
    file->id = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    return h5_check(file, file->id, NULL) && h5_read_attributes(file) && check_stamp(file, format);
}

bool h5_create(h5_file *file, mlqd_context *context, const char *path, const char *format,
               uint64_t bytes) {
    begin(file, context, path);
    if (!atomic_file_open(&file->output, context, path)) {
        return false;
    }
    // The 1.10 layout checksums all metadata. Without times, equal runs give equal bytes.
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    H5Pset_file_locking(access, false, true);
    H5Pset_obj_track_times(creation, false);
    file->id = H5Fcreate(file->output.partial, H5F_ACC_TRUNC, creation, access);
    bool ok = h5_check(file, file->id, NULL);
    H5Pclose(access);
    H5Pclose(creation);
    return ok && atomic_file_reserve(&file->output, bytes + bytes / 64 + METADATA_ALLOWANCE) &&
           h5_write_attributes(file, json_pack("{ss si ss}", "format", format, "format_version",
                                               FORMAT_VERSION, "mlqd_version", MLQD_VERSION));
}

bool h5_close(h5_file *file, bool ok) {
    if (file->id >= 0) {
        herr_t closed = H5Fclose(file->id);
        ok = ok && h5_check(file, closed, NULL);
    }
    if (file->output.partial) {
        ok = atomic_file_close(&file->output, ok);
    }
    json_decref(file->attributes);
    H5Eset_auto2(H5E_DEFAULT, file->error_printer, file->error_printer_data);
    return ok;
}
