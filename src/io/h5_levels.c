#include "io/h5_levels.h"

bool check_stored_levels(h5_file *file, const char *name, const mlqd_domain *domain,
                         const uint8_t *levels, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!check_genome(file->context, domain, levels + i * domain->genome_size)) {
            return FAIL_AT(file->context, "%s: /%s[%zu]", file->path, name, first + i);
        }
    }
    return true;
}
