// Converting levels to another format. The input is read twice: once to learn its tiles, sizes and
// count, and once to write it.
#include "base/path.h"
#include "io/archive_file.h"
#include "io/corpus.h"
#include "io/level_files.h"

mlqd_convert_options mlqd_default_convert_options(void) {
    return (mlqd_convert_options){0};
}

typedef struct conversion {
    level_reader reader;
    level_writer *writer;
    size_t count;
} conversion;

static bool refuse_change(const conversion *job) {
    return FAIL_WITH(job->reader.context, MLQD_BAD_INPUT,
                     "the levels changed while they were being read");
}

static bool write_batch(void *user, const level_batch *batch) {
    conversion *job = user;
    return job->reader.count <= job->count ? job->writer->append(job->writer, batch)
                                           : refuse_change(job);
}

static uint64_t tabulate(mlqd_context *context, const char *archive_path, const char *table_path) {
    mlqd_archive *archive = load_archive(context, archive_path);
    bool ok = archive && save_archive_table(context, archive, table_path);
    int count = ok ? archive->feasible.count : 0;
    mlqd_archive_destroy(archive);
    return count;
}

uint64_t mlqd_convert(mlqd_context *context, const char *levels_path, const char *output_path,
                      const mlqd_convert_options *options) {
    clear_error(context);
    if (has_extension(output_path, ".csv") && is_archive_file(context, levels_path)) {
        return tabulate(context, levels_path, output_path);
    }
    corpus corpus = {0};
    bool ok = check_seed(context, options->seed) &&
              corpus_open(&corpus, context, levels_path,
                          (window_request){options->window_width, options->window_height}) &&
              check_input_is_spared(context, levels_path, output_path, corpus.count);
    level_writer_setup setup = {output_path, corpus.domain, corpus.count, options->seed};
    conversion job = {{.context = context, .on_batch = write_batch, .user = &job},
                      ok ? create_level_file(context, &setup) : NULL,
                      corpus.count};
    ok = job.writer && corpus_read(&corpus, &job.reader, options->seed) &&
         (job.reader.count == job.count || refuse_change(&job));
    if (job.writer) {
        // The number of discarded levels is kept, so that `eval` gives the same feasibility ratio.
        json_t *tally = job.reader.discarded == 0 || corpus.sizes == SIZES_CUT
                            ? json_object()
                            : json_pack("{sI sI}", "feasible", (json_int_t)job.count, "generated",
                                        (json_int_t)job.count + (json_int_t)job.reader.discarded);
        ok = job.writer->finish(job.writer, ok, tally);
        json_decref(tally);
    }
    corpus_close(&corpus);
    return ok ? corpus.count : 0;
}
