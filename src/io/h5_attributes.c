#include "io/h5_attributes.h"

#include "base/memory.h"

#include <assert.h>
#include <string.h>

enum { MAX_STRING = 1 << 20 };

// h5py writes strings of variable length, and mlqd those of fixed length.
static herr_t read_string(hid_t attribute, hid_t type, json_t **value) {
    size_t size = H5Tget_size(type);
    if (size > MAX_STRING) {
        return 0;
    }
    char *text = NULL;
    bool variable = H5Tis_variable_str(type) > 0;
    if (!variable && !(text = H5allocate_memory(size + 1, true))) {
        return -1;
    }
    herr_t status = H5Aread(attribute, type, variable ? (void *)&text : (void *)text);
    if (status >= 0 && text && strlen(text) <= MAX_STRING) {
        *value = json_string(text);
    }
    H5free_memory(text);
    return status;
}

static herr_t read_scalar(hid_t attribute, hid_t type, json_t **value) {
    herr_t status = 0;
    H5T_class_t kind = H5Tget_class(type);
    if (kind == H5T_STRING) {
        status = read_string(attribute, type, value);
    } else if (kind == H5T_INTEGER) {
        int64_t whole = 0;
        status = H5Aread(attribute, H5T_NATIVE_INT64, &whole);
        *value = json_integer(whole);
    } else if (kind == H5T_FLOAT) {
        double real = 0;
        status = H5Aread(attribute, H5T_NATIVE_DOUBLE, &real);
        *value = json_real(real);
    }
    return status;
}

static herr_t collect_attribute(hid_t root, const char *name, const H5A_info_t *info, void *user) {
    (void)info;
    hid_t attribute = H5Aopen(root, name, H5P_DEFAULT);
    if (attribute < 0) {
        return -1;
    }
    hid_t space = H5Aget_space(attribute);
    hid_t type = H5Aget_type(attribute);
    json_t *value = NULL;
    herr_t status =
        H5Sget_simple_extent_npoints(space) == 1 ? read_scalar(attribute, type, &value) : 0;
    if (value) {
        json_object_set_new(user, name, value);
    }
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
    return status;
}

bool h5_read_attributes(h5_file *file) {
    assert(!file->attributes);
    file->attributes = json_object();
    // The native order needs no table, which HDF5 1.10 frees wrongly if the file is corrupt.
    return check_allocated(file->context, file->attributes) &&
           h5_check(file,
                    H5Aiterate2(file->id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, collect_attribute,
                                file->attributes),
                    "the attributes");
}

static bool write_scalar(h5_file *file, const char *name, hid_t type, const void *value) {
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(file->id, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool ok =
        h5_check(file, attribute, name) && h5_check(file, H5Awrite(attribute, type, value), name);
    H5Aclose(attribute);
    H5Sclose(space);
    return ok;
}

static bool write_attribute(h5_file *file, const char *name, const json_t *value) {
    if (json_is_real(value)) {
        return write_scalar(file, name, H5T_NATIVE_DOUBLE, &(double){json_real_value(value)});
    }
    if (!json_is_string(value)) {
        int64_t whole = json_is_true(value) ? 1 : json_integer_value(value);
        return write_scalar(file, name, H5T_NATIVE_INT64, &whole);
    }
    // Strings of variable length would live in HDF5's global heap, which has no checksum.
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, json_string_length(value) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    bool ok = write_scalar(file, name, type, json_string_value(value));
    H5Tclose(type);
    return ok;
}

bool h5_write_attributes(h5_file *file, json_t *attributes) {
    assert(file->output.partial);
    bool ok = check_allocated(file->context, attributes);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(attributes, name, value) {
        ok = ok && write_attribute(file, name, value);
    }
    json_decref(attributes);
    return ok;
}

bool h5_read_domain(h5_file *file, const mlqd_domain *like, mlqd_domain **domain) {
    const char *definition = json_string_value(json_object_get(file->attributes, "domain"));
    *domain = definition ? domain_create_like(file->context, definition, like) : NULL;
    return !definition || *domain || FAIL_AT(file->context, "%s: attribute domain", file->path);
}
