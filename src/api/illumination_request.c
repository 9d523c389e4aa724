#include "api/illumination_request.h"

#include "base/atomic_file.h"
#include "base/numbers.h"
#include "base/path.h"
#include "io/archive_file.h"
#include "io/level_files.h"
#include "search/window.h"

#include <inttypes.h>
#include <string.h>

illumination_request default_illumination_request(void) {
    return (illumination_request){mlqd_default_archive_options(), mlqd_default_illuminate_options(),
                                  EVALUATIONS_NOT_GIVEN, .chosen = NO_CHOICE,
                                  .offer = DEFAULT_OFFER};
}

static bool check_files(mlqd_context *context, const illumination_request *request) {
    const char *const paths[] = {request->definition_path, request->run.path,
                                 request->history_path,    request->alternatives_path,
                                 request->report_path,     request->csv_path};
    for (size_t i = 1; i < COUNT_OF(paths); i++) {
        for (size_t j = 0; paths[i] && j < i; j++) {
            if (paths[j] && (strcmp(paths[i], paths[j]) == 0 || is_same_file(paths[i], paths[j]))) {
                return FAIL_WITH(context, MLQD_BAD_OPTION,
                                 j ? "%s: two results cannot share one file"
                                   : "%s: a result would overwrite the domain's definition",
                                 paths[i]);
            }
        }
        // A name with {} stands for many files, whose folder is made when they are written.
        if (paths[i] && !strstr(paths[i], "{}") && !check_writable(context, paths[i])) {
            return false;
        }
    }
    return (!request->report_path || has_extension(request->report_path, ".html") ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "%s: a report must end in .html",
                      request->report_path)) &&
           (!request->csv_path || has_extension(request->csv_path, ".csv") ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "%s: a table must end in .csv", request->csv_path));
}

// An option that is 0 was not given.
static bool differs(int given, int stored) {
    return given != 0 && given != stored;
}

static bool has_other_grid(const mlqd_archive_options *given, const mlqd_archive_summary *stored) {
    bool other = differs(given->axis_count, stored->axis_count);
    for (int i = 0; !other && i < given->axis_count; i++) {
        const mlqd_axis *a = &given->axes[i];
        const mlqd_axis *b = &stored->axes[i];
        other = strcmp(a->feature, b->feature) != 0 || differs(a->bins, b->bins) ||
                (a->high != 0 && (a->low != b->low || a->high != b->high));
    }
    return other;
}

// Fails if an option that was given contradicts the archive that is resumed.
static bool check_agrees(mlqd_context *context, const illumination_request *request,
                         const mlqd_archive *archive) {
    const mlqd_archive_options *given = &request->archive;
    mlqd_archive_summary stored = mlqd_archive_summarize(archive);
    bool other_objectives = differs(given->objective_count, stored.objective_count);
    for (int i = 0; !other_objectives && i < given->objective_count; i++) {
        other_objectives = strcmp(given->objectives[i], stored.objectives[i]) != 0;
    }
    const struct {
        const char *option;
        bool differs;
    } options[] = {{"domain", context->domain && !domain_equal(context->domain, archive->domain)},
                   {"algo", given->algorithm && strcmp(given->algorithm, stored.algorithm) != 0},
                   {"feature", has_other_grid(given, &stored)},
                   {"objective", other_objectives},
                   {"initial", differs(given->initial, archive->initial)},
                   {"batch", differs(given->batch, archive->batch)},
                   {"window", differs(given->window, archive->window)},
                   {"seed", given->seed != 0 && given->seed != archive->seed}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (options[i].differs) {
            return FAIL_WITH(
                context, MLQD_BAD_OPTION,
                "%s: this archive was begun with another --%s; leave that out, or start a new one",
                request->run.path, options[i].option);
        }
    }
    return !request->history_path || archive->keeps_history ||
           FAIL_WITH(context, MLQD_BAD_OPTION,
                     "%s: this archive was begun without --history, so it has none",
                     request->run.path);
}

static bool check_can_serve(mlqd_context *context, const illumination_request *request,
                            const mlqd_archive *archive) {
    bool steers = request->archive.window || request->alternatives_path;
    return (!steers || archive->algorithm == UC_ME ||
            FAIL_WITH(context, MLQD_BAD_OPTION, "--window and --alternatives need --algo uc-me")) &&
           (!request->alternatives_path || is_picture_path(request->alternatives_path) ||
            check_level_path(context, request->alternatives_path, archive->domain)) &&
           (!request->history_path ||
            check_level_path(context, request->history_path, archive->domain));
}

static bool continues(const illumination_request *request) {
    return request->resumes || request->chosen != NO_CHOICE;
}

static bool check_nothing_unfinished(mlqd_context *context, const char *path) {
    mlqd_context unheard = *context;
    mlqd_archive *old = is_archive_file(&unheard, path) ? load_archive(&unheard, path) : NULL;
    bool is_unfinished = old && old->unfinished > 0 && old->evaluations > 0;
    mlqd_archive_destroy(old);
    return !is_unfinished ||
           FAIL_WITH(context, MLQD_BAD_OPTION,
                     "%s: its search is unfinished; add --resume, or delete it", path);
}

static mlqd_archive *start_archive(mlqd_context *context, const illumination_request *request) {
    mlqd_archive_options options = request->archive;
    options.keep_history = request->history_path != NULL;
    mlqd_domain *usual = context->domain ? NULL : domain_create(context, NULL);
    const mlqd_domain *domain = usual ? usual : context->domain;
    bool ok = domain && check_nothing_unfinished(context, request->run.path) &&
              (request->evaluations != 0 ||
               FAIL_WITH(context, MLQD_BAD_OPTION, "--evaluations must be at least 1"));
    mlqd_archive *archive = ok ? mlqd_archive_create(context, domain, &options) : NULL;
    mlqd_domain_destroy(usual);
    return archive;
}

mlqd_archive *open_requested_archive(mlqd_context *context, const illumination_request *request) {
    if (!find_offer_method(context, request->offer, &(offer_method){0}) ||
        !check_files(context, request)) {
        return NULL;
    }
    mlqd_archive *archive = continues(request) ? load_archive(context, request->run.path)
                                               : start_archive(context, request);
    if (archive && ((continues(request) && !check_agrees(context, request, archive)) ||
                    !check_can_serve(context, request, archive))) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    return archive;
}

static uint64_t evaluations_to_make(const illumination_request *request,
                                    const mlqd_archive *archive) {
    bool has_choice = request->chosen != NO_CHOICE;
    if (request->evaluations != EVALUATIONS_NOT_GIVEN) {
        uint64_t given = request->evaluations;
        return has_choice ? given : given - min_size(given, archive->evaluations);
    }
    if (request->resumes && !has_choice) {
        return archive->unfinished;
    }
    // Until the user has chosen, UC-ME only searches for enough elites to offer.
    return archive->algorithm == UC_ME && !has_choice
               ? 0
               : mlqd_default_illuminate_options().evaluations;
}

static bool check_has_elites(mlqd_context *context, const mlqd_archive *archive) {
    if (archive->feasible.count > 0 || archive->infeasible.count == 0) {
        return true;
    }
    mlqd_verdict verdict;
    mlqd_judge(archive->domain, fittest_elite(&archive->infeasible).level, &verdict);
    return FAIL_WITH(context, MLQD_TOO_INFEASIBLE,
                     "none of %" PRIu64 " levels was feasible, though --resume with more "
                     "--evaluations may find some; in the closest, %.*s",
                     archive->evaluations, (int)strcspn(verdict.problems, "\n"), verdict.problems);
}

static bool write_history(mlqd_context *context, const mlqd_archive *archive, const char *path) {
    level_batch batch = {archive->domain, archive->history, NULL, archive->history_count,
                         .features = archive->history_features};
    level_writer *writer =
        create_level_file(context, &(level_writer_setup){path, batch.domain, batch.count});
    return writer && writer->finish(writer, writer->append(writer, &batch), NULL);
}

bool run_illumination(mlqd_context *context, const illumination_request *request,
                      mlqd_archive *archive, mlqd_elite alternatives[MLQD_ALTERNATIVES],
                      int *offered) {
    mlqd_illuminate_options run = request->run;
    run.evaluations = evaluations_to_make(request, archive);
    bool ok =
        (request->chosen == NO_CHOICE || mlqd_archive_choose(context, archive, request->chosen)) &&
        mlqd_illuminate(context, archive, &run);
    *offered = 0;
    if (ok && archive->algorithm == UC_ME) {
        // Offering may have to search further first, and that work is saved too.
        uint64_t before = archive->evaluations;
        *offered = mlqd_archive_offer(context, archive, request->offer, alternatives);
        ok = *offered > 0 &&
             (archive->evaluations == before || save_archive(context, archive, run.path));
    }
    return ok && check_has_elites(context, archive) &&
           (!request->csv_path || save_archive_table(context, archive, request->csv_path)) &&
           (!request->history_path || write_history(context, archive, request->history_path));
}
