#include "api/position.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "metrics/position.h"

#include <math.h>
#include <stdlib.h>

enum { TEXT_WIDTH = 80, NARROWEST_MAP = 10, MAP_GAP = 2 };

static const char *const position_sets[2] = {"levels", "train"};
static const char *const set_names[2] = {"the levels", "the training split"};

// A definition that leaves a mirror out of its symmetries means its levels to lean that way.
// So does one with a style, whose examples may lean.
static bool expects_balance(const mlqd_domain *domain, symmetry flip) {
    return !(domain->declares_symmetries || domain->patterns) || domain->symmetries & flip;
}

static void warn_if_lopsided(const mlqd_domain *domain, int kind, const tile_position *position,
                             size_t count, int set, json_t *warnings) {
    const char *name = domain->tile_kinds[kind].name;
    const struct {
        symmetry flip;
        double share;
        const char *halves[2];
    } axes[] = {{FLIP_LEFT_RIGHT, position->left, {"left", "right"}},
                {FLIP_TOP_BOTTOM, position->top, {"top", "bottom"}}};
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        double share = axes[i].share;
        if (expects_balance(domain, axes[i].flip) && is_lopsided(position, share, count)) {
            json_array_append_new(warnings,
                                  json_sprintf("in %s, %.0f%% of the %s tiles are in the %s half",
                                               set_names[set], 100 * fmax(share, 1 - share), name,
                                               axes[i].halves[share < 0.5]));
        }
    }
    if (expects_balance(domain, FLIP_LEFT_RIGHT) && piles_up_at_the_end(domain, position)) {
        json_array_append_new(warnings, json_sprintf("in %s, %s tiles pile up in the last cell",
                                                     set_names[set], name));
    }
}

static bool add_set(mlqd_context *context, const mlqd_domain *domain, level_array levels, int set,
                    json_t *all) {
    uint32_t *counts = count_positions(context, domain, levels);
    if (!counts) {
        return false;
    }
    json_t *entries = json_array();
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        tile_position position = position_of(domain, counts, kind);
        json_t *cells = json_array();
        for (size_t tile = 0; tile < domain->genome_size; tile++) {
            json_array_append_new(cells, json_integer(position.counts[tile]));
        }
        json_array_append_new(
            entries, json_pack("{ss sI so so so so}", "tile", domain->tile_kinds[kind].name,
                               "total", (json_int_t)position.total, "left",
                               json_figure(position.left), "top", json_figure(position.top),
                               "fullest", json_figure(position.fullest), "cells", cells));
        warn_if_lopsided(domain, kind, &position, levels.count, set,
                         json_object_get(all, "warnings"));
    }
    free(counts);
    json_object_set_new(all, position_sets[set], entries);
    return true;
}

json_t *position_json(mlqd_context *context, const mlqd_domain *domain, const uint8_t *levels,
                      size_t count, const uint8_t *train, size_t train_count) {
    json_t *all =
        json_pack("{si si s[]}", "width", domain->width, "height", domain->height, "warnings");
    bool ok =
        check_allocated(context, all) &&
        (count == 0 || add_set(context, domain, (level_array){(uint8_t *)levels, count}, 0, all)) &&
        (train_count == 0 ||
         add_set(context, domain, (level_array){(uint8_t *)train, train_count}, 1, all));
    return keep_json_if(ok, all);
}

double heat_of(const json_t *entry, size_t cell) {
    const json_t *cells = json_object_get(entry, "cells");
    double even = fmax(1, number_in(entry, "total")) / (double)json_array_size(cells);
    return fmin(1, json_number_value(json_array_get(cells, cell)) / even / 2);
}

// Prints one line of a kind's column: its name, then the rows of its map, and then its two shares.
static void print_line(FILE *stream, const json_t *entry, int line, int width, int rows) {
    static const char shades[] = ".:-=+*#%@";
    int room = max_int(width, NARROWEST_MAP);
    const char *half = line == rows + 1 ? "left" : "top";
    int used = line == 0 ? fprintf(stream, "%.*s", room, text_in(entry, "tile")) : 0;
    for (; line >= 1 && line <= rows && used < width; used++) {
        double heat = heat_of(entry, (size_t)(line - 1) * width + used);
        fputc(shades[lround(heat * (sizeof shades - 2))], stream);
    }
    if (line > rows && number_in(entry, "total") > 0) {
        used = fprintf(stream, "%-4s %.0f%%", half, 100 * number_in(entry, half));
    }
    fprintf(stream, "%*s", room + MAP_GAP - used, "");
}

// The maps stand side by side. A level that is too wide for the terminal gets only its shares.
static void print_set(FILE *stream, const json_t *position, const json_t *entries) {
    bool fits = integer_in(position, "width") + MAP_GAP <= TEXT_WIDTH;
    int width = fits ? (int)integer_in(position, "width") : 0;
    int rows = fits ? (int)integer_in(position, "height") : 0;
    size_t across = TEXT_WIDTH / (max_int(width, NARROWEST_MAP) + MAP_GAP);
    for (size_t first = 0; first < json_array_size(entries); first += across) {
        for (int line = 0; line <= rows + 2; line++) {
            for (size_t i = first; i < min_size(first + across, json_array_size(entries)); i++) {
                print_line(stream, json_array_get(entries, i), line, width, rows);
            }
            fputc('\n', stream);
        }
    }
}

void print_position(FILE *stream, const json_t *position) {
    for (size_t set = 0; set < COUNT_OF(position_sets); set++) {
        const json_t *entries = json_object_get(position, position_sets[set]);
        if (entries) {
            fprintf(stream, "\nTiles in %s (. is none, + an even share, @ twice that):\n",
                    set_names[set]);
            print_set(stream, position, entries);
        }
    }
    const json_t *warnings = json_object_get(position, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        fprintf(stream, "%sLopsided: %s.\n", i ? "" : "\n",
                json_string_value(json_array_get(warnings, i)));
    }
}
