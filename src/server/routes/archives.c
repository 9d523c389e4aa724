// Making, growing, steering and looking into archives.
#include "api/archives.h"
#include "report/heat_map.h"
#include "server/cards.h"
#include "server/downloads.h"

#include <limits.h>

enum { MAX_REQUESTED_EVALUATIONS = 1000000, MAX_REQUESTED_BINS = 128 };

typedef json_t *archive_fn(call *call, stored_archive *stored);

static json_t *describe(const stored_archive *stored) {
    mlqd_archive_summary summary = mlqd_archive_summarize(stored->archive);
    json_t *axes = json_array();
    for (int i = 0; i < summary.axis_count; i++) {
        json_array_append_new(axes, json_string(summary.axes[i].feature));
    }
    return json_pack("{ss ss sb ss sI si si sb so so so}", "id", stored->id, "domain",
                     stored->home->id, "is_file", stored->is_file, "algorithm", summary.algorithm,
                     "evaluations", (json_int_t)summary.evaluations, "elites", summary.elites,
                     "cells", summary.cells, "has_objectives", summary.objective_count > 0, "axes",
                     axes, "figures", figure_names(stored->archive), "window",
                     describe_window(stored->archive));
}

static json_t *list_archives(call *call) {
    return json_pack("{so}", "archives", archive_store_list(&call->workbench->archives, describe));
}

static json_t *with_archive(call *call, archive_fn *use) {
    stored_archive *stored = archive_store_borrow(&call->workbench->archives, call->id);
    if (!stored) {
        return keep_json_if(
            REFUSE(call, HTTP_NOT_FOUND,
                   "there is no archive '%s'; it may have been dropped, or the server "
                   "restarted",
                   call->id),
            NULL);
    }
    json_t *answer = use(call, stored);
    archive_store_return(&call->workbench->archives, stored);
    return answer;
}

static json_t *grow_and_store(call *call, const mlqd_archive *original, const known_domain *home,
                              stored_archive *parent) {
    mlqd_context *context = call->context;
    int evaluations = (int)mlqd_default_illuminate_options().evaluations;
    int cell = NO_CHOICE;
    bool ok = read_whole(context, call->input, "evaluations", 0, MAX_REQUESTED_EVALUATIONS,
                         &evaluations) &&
              read_whole(context, call->input, "choose", 0, INT_MAX, &cell);
    mlqd_archive *archive = ok ? grow_copy(context, original, cell, evaluations) : NULL;
    if (!archive) {
        return NULL;
    }
    stored_archive *made =
        archive_store_add_made(&call->workbench->archives, context, archive, home, parent);
    json_t *answer = made ? describe(made) : NULL;
    if (made) {
        archive_store_return(&call->workbench->archives, made);
    }
    return answer;
}

static bool read_axes(call *call, mlqd_archive_options *options, mlqd_axis axes[2]) {
    bool ok = input_text(call, "x", &axes[0].feature) && input_text(call, "y", &axes[1].feature) &&
              read_whole(call->context, call->input, "bins", 1, MAX_REQUESTED_BINS, &axes[0].bins);
    axes[1].bins = axes[0].bins;
    options->axes = axes;
    options->axis_count = (axes[0].feature != NULL) + (axes[1].feature != NULL);
    return ok && ((!axes[1].feature && !axes[0].bins) || require(call, "x"));
}

static json_t *create(call *call) {
    const known_domain *home = input_domain(call, NULL);
    mlqd_archive_options options = mlqd_default_archive_options();
    mlqd_axis axes[2] = {0};
    bool ok = home && read_axes(call, &options, axes) &&
              input_text(call, "algorithm", &options.algorithm) && input_seed(call, &options.seed);
    mlqd_archive *empty = ok ? mlqd_archive_create(call->context, home->domain, &options) : NULL;
    json_t *answer = empty ? grow_and_store(call, empty, home, NULL) : NULL;
    mlqd_archive_destroy(empty);
    return answer;
}

static json_t *grow_from(call *call, stored_archive *parent) {
    return grow_and_store(call, parent->archive, parent->home, parent);
}

static json_t *show(call *call, stored_archive *stored) {
    (void)call;
    return describe(stored);
}

static json_t *draw_map(call *call, stored_archive *stored) {
    mlqd_archive_summary summary = mlqd_archive_summarize(stored->archive);
    const char *names[] = {summary.axes[0].feature,
                           summary.axis_count > 1 ? summary.axes[1].feature : "fitness", "fitness"};
    return input_text(call, "x", &names[0]) && input_text(call, "y", &names[1]) &&
                   input_text(call, "colour", &names[2])
               ? heat_map(call->context, stored->archive, names)
               : NULL;
}

static json_t *elite_card(call *call, const mlqd_archive *archive, const mlqd_elite *elite) {
    json_t *card = level_card(call, mlqd_archive_domain(archive), elite->level);
    json_object_set_new(card, "cell", json_integer(elite->cell));
    json_object_set_new(card, "figures", describe_elite(archive, elite));
    return card;
}

static json_t *show_elite(call *call, stored_archive *stored) {
    int cell = 0;
    mlqd_elite elite;
    return require(call, "cell") &&
                   read_whole(call->context, call->input, "cell", 0, INT_MAX, &cell) &&
                   (mlqd_archive_elite(stored->archive, cell, &elite) ||
                    REFUSE(call, HTTP_NOT_FOUND, "cell %d has no elite", cell))
               ? elite_card(call, stored->archive, &elite)
               : NULL;
}

static json_t *offer(call *call, stored_archive *stored) {
    const mlqd_archive *archive = stored->archive;
    const char *method = NULL;
    mlqd_elite elites[MLQD_ALTERNATIVES];
    bool ok = input_text(call, "offer", &method);
    int count = ok ? list_alternatives(call->context, archive, method, elites) : 0;
    json_t *cards = json_array();
    for (int i = 0; ok && i < count; i++) {
        ok = json_array_append_new(cards, elite_card(call, archive, &elites[i])) == 0;
    }
    return keep_json_if(ok && count > 0, json_pack("{so}", "levels", cards));
}

static bool write_archive(call *call, const char *path, const void *archive) {
    return mlqd_archive_save(call->context, archive, path);
}

static json_t *hand_over(call *call, stored_archive *stored) {
    const char *format = "h5";
    if (!input_choice(call, "format", "h5, csv", &format)) {
        return NULL;
    }
    char name[sizeof call->download.name];
    snprintf(name, sizeof name, "%s.%.3s", stored->id, format);
    return offer_download(call, name, NULL, write_archive, stored->archive);
}

#define ARCHIVE_ROUTE(name, use)                                                                   \
    static json_t *name(call *call) {                                                              \
        return with_archive(call, use);                                                            \
    }
ARCHIVE_ROUTE(get_archive, show)
ARCHIVE_ROUTE(get_map, draw_map)
ARCHIVE_ROUTE(get_elite, show_elite)
ARCHIVE_ROUTE(get_alternatives, offer)
ARCHIVE_ROUTE(get_file, hand_over)
ARCHIVE_ROUTE(grow, grow_from)

const route archive_routes[] = {
    {"GET", "archives", "", list_archives},
    {"POST", "archives", "domain, algorithm, x, y, bins, evaluations, seed", create, true},
    {"GET", "archives/*", "", get_archive},
    {"GET", "archives/*/map", "x, y, colour", get_map},
    {"GET", "archives/*/elite", "cell, pictures", get_elite},
    {"GET", "archives/*/alternatives", "offer, pictures", get_alternatives},
    {"GET", "archives/*/file", "format", get_file},
    {"POST", "archives/*/grow", "evaluations, choose", grow, true},
    {0}};
