#include "io/h5_file.h"

#include "base/numbers.h"
#include "io/h5_attributes.h"
#include "io/input_file.h"

#include <errno.h>
#include <string.h>
#include <sys/file.h>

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

static const char newer_format[] =
    "it is in a newer format than the HDF5 " H5_VERSION " in this mlqd reads; save it again, in "
    "h5py without libver=\"latest\"";

// HDF5's own messages are meant for its developers. This table turns those that users can act on
// into plain words.
static const struct {
    const char *symptom;
    const char *cause;
} known_causes[] = {
    {"truncated file", "the file is truncated"},
    {"checksum", "the file is corrupt (a checksum does not match)"},
    {"signature not found", "not an HDF5 file"},
    {"unable to lock", "another program has it open for writing"},
    {"already open for write", "another program has it open for writing, or ended without closing "
                               "it; in that case, run h5clear -s on it"},
    {"is not registered",
     "it uses a compression filter that HDF5 lacks here; save it with gzip or none"},
    {"special link traversal", "it links to a file or an array that is missing or unreadable"},
    {"external raw data file", "its values are in another file, which is missing or unreadable"},
    {"bad version", newer_format},
};

// The error stack is walked from the outermost call inward, so the deepest known cause wins.
static herr_t recognise_cause(unsigned depth, const H5E_error2_t *error, void *user) {
    (void)depth;
    for (size_t i = 0; error->desc && i < COUNT_OF(known_causes); i++) {
        if (strstr(error->desc, known_causes[i].symptom)) {
            *(const char **)user = known_causes[i].cause;
        }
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
    // Before superblock version 2, metadata has no checksums, so damage can change a version too.
    H5F_info2_t info;
    bool is_doubtful =
        cause == newer_format && (H5Fget_info2(file->id, &info) < 0 || info.super.version < 2);
    const char *doubt = is_doubtful ? "the file is corrupt, or else " : "";
    set_error(file->context, MLQD_BAD_INPUT, "%s%s", doubt, cause);
    locate_error(file->context, object ? "%s: cannot read %s" : "%s", file->path, object);
}

static void begin(h5_file *file, mlqd_context *context, const char *path) {
    *file = (h5_file){.context = context, .path = path, .id = H5I_INVALID_HID};
    // HDF5's exit handler crashes on, or complains of, a file that failed to open or close.
    H5dont_atexit();
    H5Eget_auto2(H5E_DEFAULT, &file->error_printer, &file->error_printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

// Returns what a message calls a file with this format stamp, or NULL for an unknown stamp.
static const char *kind_of(const char *format) {
    if (strcmp(format, DATASET_FORMAT) == 0) {
        return "a dataset";
    }
    if (strcmp(format, ARCHIVE_FORMAT) == 0) {
        return "an archive";
    }
    return strcmp(format, MODEL_FORMAT) == 0 ? "a model" : NULL;
}

// A file with no stamp passes, so that other programs need not write one.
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
    // HDF5 refuses a file that it cannot lock, and many cluster file systems have no flock. So it
    // is asked to lock only where flock works. Linked files get the same setting, because HDF5 will
    // not open one file twice with different settings.
    bool has_flock = flock(fileno(probe), LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK;
    fclose(probe);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    file->link_access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_file_locking(access, has_flock, true);
    H5Pset_elink_fapl(file->link_access, access);
    file->id = H5Fopen(path, H5F_ACC_RDONLY, access);
    bool ok = h5_check(file, file->id, NULL);
    H5Pclose(access);
    return ok && h5_read_attributes(file) && check_stamp(file, format);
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
    H5Pclose(file->link_access); // It is H5P_DEFAULT, which needs no closing, in a new file.
    json_decref(file->attributes);
    H5Eset_auto2(H5E_DEFAULT, file->error_printer, file->error_printer_data);
    return ok;
}
