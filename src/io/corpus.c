#include "io/corpus.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/domain_file.h"
#include "io/level_files.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// A model learns more from many windows of this side than from a few larger levels.
enum { WINDOW_SIDE = 16 };

// With fewer, one split or another would be empty.
enum { FEWEST_LEVELS_TO_DEAL = 10 };

// Other characters this rare among a sketch's are slips, and no reason to infer a new legend.
enum { TILES_PER_SLIP = 50 };

typedef struct survey {
    level_reader reader;
    mlqd_domain *first;
    mlqd_domain any_size;
    int narrowest;
    int lowest;
    bool uneven;
    size_t widths; // Sums over the levels, from which the number of windows follows.
    size_t heights;
    size_t tiles;
} survey;

// Points the reader at a copy of a domain that takes levels of any size.
static void accept_any_size(level_reader *reader, mlqd_domain *copy, const mlqd_domain *domain) {
    *copy = *domain;
    copy->size_is_default = true;
    reader->domain = copy;
}

static bool measure(void *user, const level_batch *batch) {
    survey *survey = user;
    const mlqd_domain *domain = batch->domain;
    if (!survey->first) {
        survey->first = domain_create(survey->reader.context, domain->definition);
        if (!survey->first) {
            return false;
        }
        accept_any_size(&survey->reader, &survey->any_size, survey->first);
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

static bool take_survey(survey *survey, mlqd_context *context, const char *path,
                        const mlqd_domain *legend) {
    mlqd_domain_destroy(survey->first);
    *survey = (struct survey){.reader = {.context = context, .on_batch = measure, .user = survey},
                              .narrowest = INT_MAX,
                              .lowest = INT_MAX};
    if (legend) {
        accept_any_size(&survey->reader, &survey->any_size, legend);
    }
    return read_levels(&survey->reader, path);
}

// Whether every glyph of the default domain occurs, and all but a few slips are among them.
static bool looks_like_default(mlqd_context *context, const census *census) {
    mlqd_domain *usual = domain_create(context, NULL);
    uint64_t all = 0;
    uint64_t known = 0;
    bool has_each = usual != NULL;
    for (int glyph = 0; glyph < ASCII; glyph++) {
        all += census->of_glyph[glyph];
    }
    for (int kind = 0; has_each && kind < usual->tile_kind_count; kind++) {
        uint64_t count = census->of_glyph[(unsigned char)usual->tile_kinds[kind].glyph];
        known += count;
        has_each = count > 0;
    }
    mlqd_domain_destroy(usual);
    return has_each && all > known && (all - known <= 1 || (all - known) * TILES_PER_SLIP < all);
}

// For levels that failed to read. It leaves that error if they are no better for it.
static mlqd_domain *infer_legend(mlqd_context *context, const char *path) {
    mlqd_context failure = *context;
    census *census = allocate(context, 1, sizeof *census);
    level_reader reader = {.context = context, .census = census};
    clear_error(context);
    bool read = census && read_levels(&reader, path);
    mlqd_domain *legend = NULL;
    if (read && !looks_like_default(context, census)) {
        legend = domain_from_census(context, census);
        if (!legend) {
            locate_error(context, "%s", path);
        }
    } else if (read || reader.count == 0) {
        *context = failure;
    }
    free(census);
    return legend;
}

static bool survey_levels(survey *survey, mlqd_context *context, const char *path,
                          const mlqd_domain *given) {
    if (take_survey(survey, context, path, given)) {
        return true;
    }
    mlqd_domain *inferred =
        !given && context->status == MLQD_BAD_INPUT ? infer_legend(context, path) : NULL;
    bool ok = inferred && take_survey(survey, context, path, inferred);
    if (ok) {
        legend glyphs;
        legend_open(&glyphs, inferred, false, NULL);
        report_note(context, "%s has no legend, so its tiles are taken to be%s", path,
                    glyphs.glyphs);
    }
    mlqd_domain_destroy(inferred);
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

static bool plan_cuts(corpus *corpus, mlqd_context *context, const survey *survey,
                      const mlqd_domain *given, window_request asked) {
    window_request window = choose_window(survey, given, asked);
    const mlqd_domain *first = survey->first;
    bool whole = !survey->uneven && window.width == first->width && window.height == first->height;
    // Constraints are about whole levels, so such levels are cut only on request.
    bool may_cut = asked.width > 0 || (first->has_no_constraints &&
                                       (asked.to_learn || (given && !given->size_is_default)));
    corpus->cuts = !whole && may_cut;
    corpus->count = corpus->level_count = survey->reader.count;
    corpus->domain = domain_for_grid(context, first, window.width, window.height);
    if (corpus->domain) {
        corpus->domain->size_is_default =
            !may_cut && !asked.to_learn && (!given || given->size_is_default);
    }
    if (!corpus->domain || !corpus->cuts) {
        return corpus->domain != NULL;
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
    ok = ok && survey_levels(&survey, context, path, given) &&
         plan_cuts(corpus, context, &survey, given, window);
    mlqd_domain_destroy(survey.first);
    mlqd_domain_destroy(in_folder);
    return ok;
}

void corpus_close(corpus *corpus) {
    mlqd_domain_destroy(corpus->domain);
}

bool corpus_read(const corpus *corpus, level_reader *reader, uint64_t seed) {
    splitter splitter = splitter_open(seed, corpus->level_count);
    reader->domain = corpus->domain;
    reader->cuts = corpus->cuts;
    reader->splitter = corpus->level_count >= FEWEST_LEVELS_TO_DEAL ? &splitter : NULL;
    bool ok = read_levels(reader, corpus->path);
    reader->splitter = NULL;
    return ok;
}
