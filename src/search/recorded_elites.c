// The search "map-elites". It runs the domain's default illumination and records every feasible
// level that it meets, not only the elites. The archive's history holds one batch at a time.
#include "search/headway.h"
#include "search/illumination.h"

bool recorded_elites(mlqd_context *context, const search_job *job, mlqd_yield *yield) {
    // An island's seed has 64 random bits, and an archive's must be below 2^63.
    mlqd_archive *archive = archive_create(
        context, job->domain,
        &(mlqd_archive_options){.keep_history = true, .seed = job->seed & INT64_MAX});
    bool ok = archive != NULL;
    headway headway = headway_open(job);
    while (ok && yield->feasible < job->count) {
        archive->unfinished = job->count - yield->feasible;
        archive->history_count = 0;
        ok = illuminate_batch(context, archive,
                              &(mlqd_progress){"evolving", job->earlier + yield->feasible,
                                               job->earlier + job->count + job->later}) &&
             record_genomes(context, job, archive->history, archive->history_features,
                            archive->history_count);
        yield->feasible += archive->history_count;
        yield->generated = archive->evaluations;
        ok = ok && (archive->infeasible.count == 0 ||
                    check_headway(&headway, context, job, yield,
                                  fittest_elite(&archive->infeasible).level));
    }
    mlqd_archive_destroy(archive);
    return ok;
}
