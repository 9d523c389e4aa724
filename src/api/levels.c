// Judging, reading and writing levels.
#include "domain/completion.h"
#include "domain/grid.h"
#include "io/level_files.h"

#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

static bool check_genome(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level) {
    for (size_t i = 0; i < domain->genome_size; i++) {
        if (level[i] >= domain->tile_kind_count) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "tile %zu is %d, which is no kind of tile", i,
                             level[i]);
        }
    }
    return true;
}

void mlqd_judge(const mlqd_domain *domain, const uint8_t *level, mlqd_verdict *verdict) {
    *verdict = (mlqd_verdict){0};
    mlqd_context refusal = {0};
    if (!check_can_judge(&refusal, domain) || !check_genome(&refusal, domain, level)) {
        add_line(verdict->problems, sizeof verdict->problems, "%s\n", refusal.message);
        return;
    }
    verdict->feasibility_score = domain->ops->feasibility(domain, level);
    verdict->feasible = verdict->feasibility_score == 1;
    if (verdict->feasible) {
        domain->ops->features(domain, level, verdict->features);
    } else {
        domain->ops->explain(domain, level, verdict->problems, sizeof verdict->problems);
    }
}

size_t mlqd_level_text(const mlqd_domain *domain, const uint8_t *level, char *text,
                       size_t capacity) {
    size_t length = grid_text_length(domain);
    if (capacity > 0) {
        size_t written = min_size(length, capacity - 1);
        grid_write_text(domain, level, text, written);
        text[written] = '\0';
    }
    return length;
}

typedef struct listener {
    mlqd_levels_fn *on_levels;
    void *user;
} listener;

static bool pass_on(void *user, const level_batch *batch) {
    const listener *listener = user;
    return listener->on_levels(listener->user, batch->domain, batch->levels, batch->count);
}

bool mlqd_read_levels(mlqd_context *context, const char *path, const mlqd_domain *domain,
                      mlqd_levels_fn *on_levels, void *user) {
    clear_error(context);
    listener listener = {on_levels, user};
    level_reader reader = {
        .context = context, .domain = domain, .on_batch = pass_on, .user = &listener};
    return read_levels(&reader, path);
}

bool mlqd_write_levels(mlqd_context *context, const char *path, const mlqd_domain *domain,
                       const uint8_t *levels, size_t count) {
    clear_error(context);
    if (!check_range(context, "count", (double)count, 1, MLQD_MAX_LEVELS)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!check_genome(context, domain, levels + i * domain->genome_size)) {
            locate_error(context, "level %zu", i);
            return false;
        }
    }
    level_writer *writer = create_level_file(context, &(level_writer_setup){path, domain, count});
    json_t *nothing = json_object();
    bool ok =
        writer &&
        writer->finish(writer, writer->append(writer, &(level_batch){domain, levels, NULL, count}),
                       nothing);
    json_decref(nothing);
    return ok;
}

typedef struct template_file {
    level_reader reader;
    const char *path;
    uint8_t *level;
} template_file;

static bool take_template(void *user, const level_batch *batch) {
    template_file *file = user;
    memcpy(file->level, batch->levels, batch->domain->genome_size);
    return file->reader.count == 1 ||
           FAIL_WITH(file->reader.context, MLQD_BAD_INPUT,
                     "%s: it holds several levels, where one is needed", file->path);
}

bool mlqd_read_template(mlqd_context *context, const char *path, const mlqd_domain *domain,
                        uint8_t *level) {
    clear_error(context);
    template_file file = {.path = path, .level = level};
    file.reader = (level_reader){.context = context,
                                 .domain = domain,
                                 .sizes = SIZES_EXACT,
                                 .on_batch = take_template,
                                 .user = &file,
                                 .of_templates = true};
    return read_levels(&file.reader, path) && check_completable(context, domain, level, path);
}
