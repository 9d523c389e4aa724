// mlqd_render: collects the first levels of a file, for draw_sheet.
#include "base/memory.h"
#include "io/level_files.h"
#include "report/picture.h"
#include "report/sheet.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_SHEET_LEVELS = 10000 };

// Each level has its own copy of its tiles, and a run of equal sizes shares a domain.
typedef struct collection {
    level_reader reader;
    int count;
    sheet_entry entries[MAX_SHEET_LEVELS];
    mlqd_domain *domains[MAX_SHEET_LEVELS];
    uint8_t *levels[MAX_SHEET_LEVELS];
} collection;

mlqd_render_options mlqd_default_render_options(void) {
    return (mlqd_render_options){.count = 48, .level_size = GRID_PICTURE_PIXELS};
}

static bool collect(void *user, const level_batch *batch) {
    collection *all = user;
    size_t size = batch->domain->genome_size;
    for (size_t i = 0; i < batch->count; i++) {
        int index = all->count++;
        const mlqd_domain *domain = index > 0 ? all->entries[index - 1].domain : NULL;
        if (!domain || !domain_equal(domain, batch->domain)) {
            domain = all->domains[index] = domain_copy(all->reader.context, batch->domain);
        }
        all->levels[index] = domain ? allocate(all->reader.context, 1, size) : NULL;
        if (!all->levels[index]) {
            return false;
        }
        all->entries[index] = (sheet_entry){
            domain, memcpy(all->levels[index], batch->levels + i * size, size), index + 1};
        // The first level decides what tiles the rest must have.
        all->reader.domain = all->reader.context->domain ? all->reader.domain : all->domains[0];
    }
    return true;
}

int mlqd_render(mlqd_context *context, const char *levels_path, const char *picture_path,
                const mlqd_render_options *options) {
    clear_error(context);
    bool ok = check_picture_path(context, picture_path) &&
              check_range(context, "count", options->count, 1, MAX_SHEET_LEVELS) &&
              check_range(context, "columns", options->columns, 0, MAX_SHEET_LEVELS) &&
              (!options->level_size || check_range(context, "size", options->level_size, 16, 4096));
    collection *all = ok ? allocate(context, 1, sizeof *all) : NULL;
    if (!all) {
        return 0;
    }
    all->reader = (level_reader){context, .limit = options->count, .on_batch = collect, .user = all,
                                 .sizes = context->domain ? SIZES_AS_DEFINED : SIZES_ANY};
    ok = read_levels(&all->reader, levels_path) &&
         draw_sheet(context, all->entries, all->count, picture_path, options);
    int drawn = ok ? all->count : 0;
    for (int i = 0; i < all->count; i++) {
        mlqd_domain_destroy(all->domains[i]);
        free(all->levels[i]);
    }
    free(all);
    return drawn;
}
