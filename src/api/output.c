#include "api/output.h"

#include <assert.h>
#include <string.h>

bool output_open(level_output *output, mlqd_context *context, const level_writer_setup *setup) {
    if (!check_range(context, "count", (double)setup->count, 1, MLQD_MAX_LEVELS) ||
        !check_seed(context, setup->seed)) {
        return false;
    }
    if (context->team.rank > 0) {
        *output = (level_output){0};
        return true;
    }
    output->writer = setup->path ? create_level_file(context, setup) : NULL;
    return !setup->path || output->writer;
}

bool output_levels(void *user, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    level_output *output = user;
    level_batch batch = {domain, levels, NULL, count, .features = output->features};
    output->features = NULL;
    return count == 0 ||
           ((!output->writer || output->writer->append(output->writer, &batch)) &&
            (!output->on_levels || output->on_levels(output->user, domain, levels, count)));
}

bool append_levels(void *end, const mlqd_domain *domain, const uint8_t *levels, size_t count) {
    uint8_t **next = end;
    memcpy(*next, levels, count * domain->genome_size);
    *next += count * domain->genome_size;
    return true;
}

bool output_close(level_output *output, bool ok, const mlqd_yield *yield, json_t *options) {
    assert(!ok || yield->feasible <= yield->generated);
    if (output->writer) {
        json_object_set_new(options, "feasible", json_integer((json_int_t)yield->feasible));
        json_object_set_new(options, "generated", json_integer((json_int_t)yield->generated));
        ok = output->writer->finish(output->writer, ok, options);
    }
    json_decref(options);
    return ok;
}
