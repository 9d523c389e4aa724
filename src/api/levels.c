// Judging, reading and writing levels.
#include "domain/completion.h"
#include "domain/evaluation.h"
#include "domain/grid.h"
#include "io/level_files.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void mlqd_judge(const mlqd_domain *domain, const uint8_t *level, mlqd_verdict *verdict) {
    *verdict = (mlqd_verdict){0};
    mlqd_context refusal = {0};
    if (!check_can_judge(&refusal, domain) || !check_genome(&refusal, domain, level)) {
        add_line(verdict->problems, sizeof verdict->problems, "%s\n", refusal.message);
        return;
    }
    evaluation found = evaluate_genome(domain, level);
    verdict->feasibility_score = found.feasibility;
    verdict->feasible = verdict->feasibility_score == 1;
    if (verdict->feasible) {
        memcpy(verdict->features, found.features, sizeof verdict->features);
    } else {
        domain->ops->explain(domain, level, verdict->problems, sizeof verdict->problems);
    }
}

static size_t text_by_codec(const mlqd_domain *domain, const uint8_t *level, char *text,
                            size_t capacity) {
    char *whole = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&whole, &length);
    if (stream && check_genome(&(mlqd_context){0}, domain, level)) {
        domain->ops->codec->print(domain, level, stream);
    }
    bool ok = stream && fclose(stream) == 0;
    length = (size_t)snprintf(text, capacity, "%s", ok ? whole : "");
    free(whole);
    return length;
}

char *mlqd_level_json(mlqd_context *context, const mlqd_domain *domain, const uint8_t *level) {
    clear_error(context);
    if (!check_genome(context, domain, level)) {
        return NULL;
    }
    json_t *value = level_as_json(domain, level);
    char *text = json_dumps(value, JSON_STYLE);
    json_decref(value);
    return check_allocated(context, text) ? text : NULL;
}

size_t mlqd_level_text(const mlqd_domain *domain, const uint8_t *level, char *text,
                       size_t capacity) {
    if (domain->ops->codec) {
        return text_by_codec(domain, level, text, capacity);
    }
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
    return check_has_tiles(context, domain, "a template") && read_levels(&file.reader, path) &&
           check_completable(context, domain, level, path);
}
