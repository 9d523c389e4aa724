#include "io/corpus.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/domain_file.h"
#include "io/level_files.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>

// A model learns more from many windows of this side than from a few larger levels.
enum { WINDOW_SIDE = 16 };

// Splits are dealt by whole level only if there are this many. With fewer, a split would be empty.
enum { FEWEST_LEVELS_TO_DEAL = 10 };

// Unknown characters that are rarer than one in this many tiles count as typing slips, and are no
// reason to infer a new legend.
enum { TILES_PER_SLIP = 50 };

typedef struct survey {
    level_reader reader;
    mlqd_domain *first;
    int narrowest;
    int lowest;
    bool uneven;
    // These three are sums over the levels, from which the number of windows follows.
    size_t widths;
    size_t heights;
    size_t tiles;
} survey;

static bool measure(void *user, const level_batch *batch) {
    survey *survey = user;
    const mlqd_domain *domain = batch->domain;
    if (!survey->first) {
        survey->first = domain_copy(survey->reader.context, domain);
        if (!survey->first) {
            return false;
        }
        survey->reader.domain = survey->first;
    }
    survey->uneven |=
        domain->width != survey->first->width || domain->height != survey->first->height;
    survey->narrowest = min_int(survey->narrowest, domain->width);
    survey->lowest = min_int(survey->lowest, domain->height);
    survey->widths += batch->count * domain->width;
    survey->heights += batch->count * domain->height;
    survey->tiles += batch->count * domain->genome_size;
    return true;
}

// Reads every level with the given legend, which may be NULL, and notes their sizes.
static bool take_survey(survey *survey, mlqd_context *context, const char *path,
                        const mlqd_domain *legend) {
    mlqd_domain_destroy(survey->first);
    *survey = (struct survey){.reader = {.context = context,
                                         .domain = legend,
                                         .sizes = SIZES_ANY,
                                         .on_batch = measure,
                                         .user = survey},
                              .narrowest = INT_MAX,
                              .lowest = INT_MAX};
    return read_levels(&survey->reader, path);
}

// Returns whether the levels seem to be of the default domain: each of its tiles occurs, and little
// else does. It is also true if nothing was counted, because the files then name their own domains.
static bool looks_like_default(const mlqd_domain *usual, const census *census) {
    legend legend;
    legend_open(&legend, usual, false, NULL);
    uint64_t all = 0;
    uint64_t strays = 0;
    kind_set met = 0;
    for (int i = 0; i < ASCII + TILE_IDS; i++) {
        uint64_t count = i < ASCII ? census->of_glyph[i] : census->of_id[i - ASCII];
        int kind = i < ASCII ? legend.of_glyph[i] : legend.of_id[i - ASCII];
        all += count;
        strays += kind == NOT_A_TILE ? count : 0;
        met |= count > 0 && kind != NOT_A_TILE ? only_kind(kind) : 0;
    }
    return (all == 0 && !*census->spaced_row) || (count_bits(met) == usual->tile_kind_count &&
                                                  (strays <= 1 || strays * TILES_PER_SLIP < all));
}

static bool survey_as_inferred(survey *survey, mlqd_context *context, const char *path,
                               const census *census) {
    if (*census->spaced_row) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "%s: a space cannot be a tile, so put a glyph in its place; numbers over "
                         "9 need a .csv file",
                         census->spaced_row);
    }
    mlqd_domain *inferred = domain_from_census(context, census);
    bool ok =
        inferred ? take_survey(survey, context, path, inferred) : FAIL_AT(context, "%s", path);
    if (ok) {
        legend glyphs;
        legend_open(&glyphs, inferred, false, NULL);
        report_note(context, "%s has no legend, so its tiles are taken to be%s", path,
                    glyphs.glyphs);
    }
    mlqd_domain_destroy(inferred);
    return ok;
}

// Counts the glyphs and numbers first, to choose between the default domain and a new legend.
static bool survey_without_legend(survey *survey, mlqd_context *context, const char *path) {
    census *census = allocate(context, 1, sizeof *census);
    mlqd_domain *usual = census ? domain_create(context, NULL) : NULL;
    bool ok = usual && read_levels(&(level_reader){.context = context, .census = census}, path);
    bool infers = ok && !looks_like_default(usual, census);
    if (ok && !infers) {
        // Any game may number its tiles from 0, so numbers alone must also have the right shape.
        bool only_numbers = !census_has_glyphs(census) && census_of_id(census, 0) > 0;
        ok = take_survey(survey, context, path, NULL);
        infers = !ok && only_numbers && context->status == MLQD_BAD_INPUT;
        if (ok && only_numbers) {
            report_note(context, "%s has no legend, so its numbers are taken for a %s's", path,
                        usual->name);
        }
    }
    if (infers) {
        clear_error(context);
        ok = survey_as_inferred(survey, context, path, census);
    }
    mlqd_domain_destroy(usual);
    free(census);
    return ok;
}

static window_request choose_window(const survey *survey, const mlqd_domain *given,
                                    window_request window) {
    const mlqd_domain *first = survey->first;
    if (window.width > 0) {
        return window;
    }
    if (given && !given->size_is_default) {
        return (window_request){given->width, given->height};
    }
    bool unwieldy = survey->uneven || first->genome_size > WINDOW_SIDE * WINDOW_SIDE;
    if (window.to_learn && unwieldy && first->has_no_constraints) {
        return (window_request){min_int(WINDOW_SIDE, survey->narrowest),
                                min_int(WINDOW_SIDE, survey->lowest)};
    }
    return (window_request){first->width, first->height};
}

// Decides whether the levels are cut into windows, and counts what corpus_read will deliver.
static bool plan_cuts(corpus *corpus, mlqd_context *context, const survey *survey,
                      const mlqd_domain *given, window_request asked) {
    window_request window = choose_window(survey, given, asked);
    const mlqd_domain *first = survey->first;
    bool whole = !survey->uneven && window.width == first->width && window.height == first->height;
    // Constraints are about whole levels, so such levels are cut only on request.
    bool may_cut = asked.width > 0 || (first->has_no_constraints &&
                                       (asked.to_learn || (given && !given->size_is_default)));
    bool any_size = !asked.to_learn && (!given || given->size_is_default);
    corpus->sizes = !whole && may_cut ? SIZES_CUT : any_size ? SIZES_ANY : SIZES_EXACT;
    corpus->count = corpus->level_count = survey->reader.count;
    corpus->domain = domain_for_grid(context, first, window.width, window.height);
    if (!corpus->domain || corpus->sizes != SIZES_CUT) {
        return corpus->domain && (!survey->uneven || any_size ||
                                  FAIL_WITH(context, MLQD_BAD_INPUT,
                                            "%s: its levels differ in size, from %d wide and %d "
                                            "high up; cut them into windows",
                                            corpus->path, survey->narrowest, survey->lowest));
    }
    if (window.width > survey->narrowest || window.height > survey->lowest) {
        return FAIL_WITH(context, MLQD_BAD_INPUT,
                         "%s: a %dx%d window does not fit every level; %dx%d would", corpus->path,
                         window.width, window.height, survey->narrowest, survey->lowest);
    }
    size_t spare_x = (size_t)window.width - 1;
    size_t spare_y = (size_t)window.height - 1;
    corpus->count = survey->tiles + spare_x * spare_y * corpus->level_count -
                    spare_x * survey->heights - spare_y * survey->widths;
    report_note(context, "cutting %zu level%s into %zu windows of %dx%d", corpus->level_count,
                corpus->level_count == 1 ? "" : "s", corpus->count, window.width, window.height);
    return true;
}

bool corpus_open(corpus *corpus, mlqd_context *context, const char *path, window_request window) {
    *corpus = (struct corpus){.path = path};
    mlqd_domain *in_folder = NULL;
    survey survey = {0};
    bool ok = (window.width == 0 && window.height == 0) ||
              (check_range(context, "a window's width", window.width, 1, MAX_GRID_SIDE) &&
               check_range(context, "a window's height", window.height, 1, MAX_GRID_SIDE));
    ok = ok && (context->domain || find_folder_legend(context, path, &in_folder));
    const mlqd_domain *given = context->domain ? context->domain : in_folder;
    ok = ok &&
         (given ? take_survey(&survey, context, path, given)
                : survey_without_legend(&survey, context, path)) &&
         plan_cuts(corpus, context, &survey, given, window);
    mlqd_domain_destroy(survey.first);
    mlqd_domain_destroy(in_folder);
    return ok;
}

void corpus_close(corpus *corpus) {
    mlqd_domain_destroy(corpus->domain);
}

bool corpus_read(const corpus *corpus, level_reader *reader, uint64_t seed) {
    assert(corpus->domain && reader->on_batch);
    splitter splitter = splitter_open(seed, corpus->level_count);
    reader->domain = corpus->domain;
    reader->sizes = corpus->sizes;
    reader->splitter = corpus->level_count >= FEWEST_LEVELS_TO_DEAL ? &splitter : NULL;
    bool ok = read_levels(reader, corpus->path);
    reader->splitter = NULL;
    return ok;
}
