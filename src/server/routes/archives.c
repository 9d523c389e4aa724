// Making, growing, steering and looking into archives.
#include "base/numbers.h"
#include "io/archive_file.h"
#include "search/window.h"
#include "server/cards.h"
#include "server/downloads.h"
#include "server/heat_map.h"

enum { MAX_REQUESTED_EVALUATIONS = 1000000, MAX_REQUESTED_BINS = 128 };

typedef json_t *archive_fn(call *call, shelved_archive *shelved);

// The stretch of each axis that UC-ME takes its parents from.
static json_t *describe_window(const mlqd_archive *archive) {
    if (archive->window_centre == NO_CELL) {
        return json_null();
    }
    int centre[MLQD_MAX_AXES];
    bins_of_cell(&archive->shape, archive->window_centre, centre);
    int reach = archive->window / 2;
    json_t *spans = json_array();
    for (int i = 0; i < archive->shape.axis_count; i++) {
        const grid_axis *axis = &archive->shape.axes[i];
        double step = (axis->high - axis->low) / axis->bins;
        json_array_append_new(
            spans, json_pack("[ff]", axis->low + step * max_int(0, centre[i] - reach),
                             axis->low + step * min_int(axis->bins, centre[i] + reach + 1)));
    }
    return spans;
}

static json_t *describe(const shelved_archive *shelved) {
    mlqd_archive_summary summary = mlqd_archive_summarize(shelved->archive);
    json_t *axes = json_array();
    for (int i = 0; i < summary.axis_count; i++) {
        json_array_append_new(axes, json_string(summary.axes[i].feature));
    }
    return json_pack("{ss ss sb ss sI si si sb so so so}", "id", shelved->id, "domain",
                     shelved->home->id, "is_file", shelved->is_file, "algorithm", summary.algorithm,
                     "evaluations", (json_int_t)summary.evaluations, "elites", summary.elites,
                     "cells", summary.cells, "has_objectives", summary.objective_count > 0, "axes",
                     axes, "figures", figure_names(shelved->archive), "window",
                     describe_window(shelved->archive));
}

static json_t *list_archives(call *call) {
    return json_pack("{so}", "archives", shelf_list(&call->bench->shelf, describe));
}

static json_t *with_archive(call *call, archive_fn *use) {
    shelved_archive *shelved = shelf_borrow(&call->bench->shelf, call->id);
    if (!shelved) {
        return answer_if(REFUSE(call, HTTP_NOT_FOUND,
                                "there is no archive '%s'; it may have been dropped, or the server "
                                "restarted",
                                call->id),
                         NULL);
    }
    json_t *answer = use(call, shelved);
    shelf_return(&call->bench->shelf, shelved);
    return answer;
}

// It takes over the archive. Cancelling keeps what was found, if that is enough to carry on from.
static json_t *search_and_shelve(call *call, mlqd_archive *archive, const known_domain *home,
                                 shelved_archive *parent) {
    mlqd_context *context = call->context;
    mlqd_illuminate_options options = mlqd_default_illuminate_options();
    int evaluations = (int)options.evaluations;
    int cell = NO_CELL;
    bool ok = archive &&
              read_whole(context, call->input, "evaluations", 0, MAX_REQUESTED_EVALUATIONS,
                         &evaluations) &&
              read_whole(context, call->input, "choose", 0, MAX_ARCHIVE_CELLS, &cell) &&
              (cell == NO_CELL || mlqd_archive_choose(context, archive, cell));
    options.evaluations = evaluations;
    mlqd_elite alternatives[MLQD_ALTERNATIVES];
    ok = ok && (archive->algorithm != UC_ME ||
                mlqd_archive_offer(context, archive, "random", alternatives) > 0);
    if (!ok || !(mlqd_illuminate(context, archive, &options) ||
                 (context->status == MLQD_CANCELLED && archive->feasible.count > 0))) {
        mlqd_archive_destroy(archive);
        return NULL;
    }
    archive->unfinished = 0;
    shelved_archive *made = shelf_add_made(&call->bench->shelf, context, archive, home, parent);
    json_t *answer = made ? describe(made) : NULL;
    if (made) {
        shelf_return(&call->bench->shelf, made);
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
    return home && read_axes(call, &options, axes) &&
                   input_text(call, "algorithm", &options.algorithm) &&
                   input_seed(call, &options.seed)
               ? search_and_shelve(call, mlqd_archive_create(call->context, home->domain, &options),
                                   home, NULL)
               : NULL;
}

static json_t *grow_from(call *call, shelved_archive *parent) {
    return search_and_shelve(call, archive_fork(call->context, parent->archive), parent->home,
                             parent);
}

static json_t *show(call *call, shelved_archive *shelved) {
    (void)call;
    return describe(shelved);
}

static json_t *draw_map(call *call, shelved_archive *shelved) {
    mlqd_archive_summary summary = mlqd_archive_summarize(shelved->archive);
    const char *names[] = {summary.axes[0].feature,
                           summary.axis_count > 1 ? summary.axes[1].feature : "fitness", "fitness"};
    return input_text(call, "x", &names[0]) && input_text(call, "y", &names[1]) &&
                   input_text(call, "colour", &names[2])
               ? heat_map(call->context, shelved->archive, names)
               : NULL;
}

static json_t *elite_card(call *call, const mlqd_archive *archive, const mlqd_elite *elite) {
    mlqd_archive_summary summary = mlqd_archive_summarize(archive);
    json_t *card = level_card(call, archive->domain, elite->level);
    json_object_set_new(card, "cell", json_integer(elite->cell));
    json_object_set_new(card, "figures", elite_figures(archive, &summary, elite));
    return card;
}

static json_t *show_elite(call *call, shelved_archive *shelved) {
    int cell = 0;
    mlqd_elite elite;
    return require(call, "cell") &&
                   read_whole(call->context, call->input, "cell", 0, MAX_ARCHIVE_CELLS, &cell) &&
                   (mlqd_archive_elite(shelved->archive, cell, &elite) ||
                    REFUSE(call, HTTP_NOT_FOUND, "cell %d has no elite", cell))
               ? elite_card(call, shelved->archive, &elite)
               : NULL;
}

static json_t *offer(call *call, shelved_archive *shelved) {
    const mlqd_archive *archive = shelved->archive;
    const char *name = offer_method_names[OFFER_CORNERS];
    offer_method method = OFFER_CORNERS;
    mlqd_elite elites[MLQD_ALTERNATIVES];
    bool ok = input_text(call, "offer", &name) && find_offer_method(call->context, name, &method) &&
              (archive->window_centre != NO_CELL ||
               REFUSE(call, HTTP_BAD_REQUEST, "only a uc-me archive has a window to offer from"));
    int count = ok ? offer_alternatives(call->context, archive, method, elites) : 0;
    json_t *cards = json_array();
    for (int i = 0; ok && i < count; i++) {
        ok = json_array_append_new(cards, elite_card(call, archive, &elites[i])) == 0;
    }
    return answer_if(ok && count > 0, json_pack("{so}", "levels", cards));
}

static bool write_archive(call *call, const char *path, const void *archive) {
    return mlqd_archive_save(call->context, archive, path);
}

static json_t *hand_over(call *call, shelved_archive *shelved) {
    const char *format = "h5";
    if (!input_choice(call, "format", "h5, csv", &format)) {
        return NULL;
    }
    char name[sizeof call->download.name];
    snprintf(name, sizeof name, "%s.%.3s", shelved->id, format);
    return offer_download(call, name, NULL, write_archive, shelved->archive);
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
