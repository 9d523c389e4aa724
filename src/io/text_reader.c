// Levels as text: a row a line, and a blank line or a title between levels.
#include "io/level_format.h"

#include "base/memory.h"
#include "domain/grid.h"
#include "io/line_reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

// More titles in a row than this are likelier to be a level in some other legend.
enum { MAX_TITLE_LINES = 3 };
// A line as short as "# 12" is a title, although its characters are all tiles.
enum { MAX_NUMBER_TITLE = 4 };
enum { MAX_TEXT_TILES = 1 << 16, ASCII = 128, NOT_A_TILE = -1 };

typedef struct text_parser {
    level_reader *reader;
    line_reader lines;
    mlqd_domain *domain; // That of the latest level, or at first just the source of the legend.
    int kind_of[ASCII];
    int width;
    int height;
    size_t first_line;
    int title_lines;
    int suspect_width; // Of a title that has glyphs and is spaced like a row, and so may be one.
    char title_complaint[MESSAGE_CAPACITY]; // Why the first of those lines was not a row.
    uint8_t tiles[MAX_TEXT_TILES + MAX_LINE_LENGTH];
} text_parser;

// Later passes win, so a glyph is never taken for a digit or for another glyph's other case.
static void learn_legend(text_parser *parser) {
    const mlqd_domain *domain = parser->domain;
    for (int c = 0; c < ASCII; c++) {
        parser->kind_of[c] = isdigit(c) && c - '0' < domain->tile_kind_count ? c - '0' : NOT_A_TILE;
    }
    if (parser->reader->of_templates) {
        parser->kind_of[ANY_TILE_GLYPH] = MLQD_ANY_TILE;
    }
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        int glyph = (unsigned char)domain->tile_kinds[kind].glyph;
        parser->kind_of[tolower(glyph)] = parser->kind_of[toupper(glyph)] = kind;
    }
    for (int kind = 0; kind < domain->tile_kind_count; kind++) {
        parser->kind_of[(unsigned char)domain->tile_kinds[kind].glyph] = kind;
    }
}

static void complain_of_character(const text_parser *parser, int column, char *text) {
    uint32_t character = parser->lines.characters[column];
    char shown[16];
    if (character < ASCII && isprint((int)character)) {
        snprintf(shown, sizeof shown, "'%c'", (int)character);
    } else {
        snprintf(shown, sizeof shown, "U+%04X", character);
    }
    int used = snprintf(text, MESSAGE_CAPACITY, "%s:%zu:%d: %s is not a tile; the tiles are",
                        parser->lines.path, parser->lines.number, column + 1, shown);
    for (int kind = 0; kind < parser->domain->tile_kind_count && used < MESSAGE_CAPACITY; kind++) {
        used += snprintf(text + used, MESSAGE_CAPACITY - used, " %c",
                         parser->domain->tile_kinds[kind].glyph);
    }
    if (parser->reader->of_templates && used < MESSAGE_CAPACITY) {
        snprintf(text + used, MESSAGE_CAPACITY - used, " %c", ANY_TILE_GLYPH);
    }
}

static bool end_level(text_parser *parser) {
    level_reader *reader = parser->reader;
    int height = parser->height;
    if (height == 0) {
        return true;
    }
    parser->height = 0;
    if (parser->domain->width != parser->width || parser->domain->height != height) {
        mlqd_domain *resized =
            domain_for_grid(reader->context, parser->domain, parser->width, height);
        mlqd_domain_destroy(parser->domain);
        parser->domain = resized;
    }
    if (!parser->domain || !reader_accepts(reader, parser->domain)) {
        locate_error(reader->context, "%s:%zu", parser->lines.path, parser->first_line);
        return false;
    }
    return reader_deliver(reader, (level_batch){parser->domain, parser->tiles, NULL, 1}) &&
           report_progress(reader->context, "reading", reader->count, 0);
}

typedef struct line_summary {
    int tiles;
    int strays;
    int first_stray;
    bool has_glyph;
    bool has_digit;
    int words;
} line_summary;

static bool is_separator(uint32_t character) {
    return is_blank_character(character) || character == ',' || character == ';';
}

// Stores the line's tiles as the next row, in case that is what it turns out to be.
static line_summary scan_line(text_parser *parser) {
    uint8_t *row = parser->tiles + (size_t)parser->height * parser->width;
    line_summary line = {0};
    for (int column = 0; column < parser->lines.length; column++) {
        uint32_t character = parser->lines.characters[column];
        line.words += !is_separator(character) &&
                      (column == 0 || is_separator(parser->lines.characters[column - 1]));
        line.has_digit |= character >= '0' && character <= '9';
        int kind = character < ASCII ? parser->kind_of[character] : NOT_A_TILE;
        if (kind != NOT_A_TILE) {
            row[line.tiles++] = (uint8_t)kind;
            line.has_glyph |= kind == MLQD_ANY_TILE ||
                              character == (uint32_t)parser->domain->tile_kinds[kind].glyph;
        } else if (!is_separator(character) && line.strays++ == 0) {
            line.first_stray = column;
        }
    }
    return line;
}

static bool refuse_titles(const text_parser *parser) {
    return FAIL_WITH(parser->reader->context, MLQD_BAD_INPUT, "%s", parser->title_complaint);
}

static bool take_row(text_parser *parser, int width) {
    const line_reader *lines = &parser->lines;
    if (parser->title_lines > 0 && parser->suspect_width == width) {
        return refuse_titles(parser);
    }
    if (parser->height++ == 0) {
        parser->width = width;
        parser->first_line = lines->number;
        parser->title_lines = parser->suspect_width = 0;
    }
    if (width != parser->width) {
        return FAIL_WITH(lines->context, MLQD_BAD_INPUT,
                         "%s:%zu: this row has %d tiles, but line %zu has %d", lines->path,
                         lines->number, width, parser->first_line, parser->width);
    }
    return parser->height * width <= MAX_TEXT_TILES ||
           FAIL_WITH(lines->context, MLQD_BAD_INPUT,
                     "%s:%zu: this level has over %d tiles; put a blank line between levels",
                     lines->path, parser->first_line, MAX_TEXT_TILES);
}

static bool take_line(text_parser *parser) {
    line_summary line = scan_line(parser);
    int width = line.tiles + line.strays;
    // A title is mostly other characters; a row with a slip in it is mostly tiles.
    bool mid_level = parser->height > 0 && parser->height < parser->width;
    bool is_title = !mid_level && ((line.strays >= 2 && 2 * line.strays >= line.tiles) ||
                                   (line.has_digit && width <= MAX_NUMBER_TITLE));
    if (!is_title && line.strays == 0) {
        return width > 0 ? take_row(parser, width) : end_level(parser);
    }
    if (line.strays > 0 && (!is_title || parser->title_lines == 0)) {
        complain_of_character(parser, line.first_stray, parser->title_complaint);
    } else if (parser->title_lines == 0) {
        snprintf(parser->title_complaint, MESSAGE_CAPACITY,
                 "%s:%zu: this is neither a row nor a level's title", parser->lines.path,
                 parser->lines.number);
    }
    if (!is_title || ++parser->title_lines > MAX_TITLE_LINES) {
        return refuse_titles(parser);
    }
    if (line.has_glyph && (line.words == 1 || line.words == width)) {
        parser->suspect_width = width;
    }
    return end_level(parser);
}

bool read_text_levels(level_reader *reader, const char *path) {
    mlqd_context *context = reader->context;
    text_parser *parser = allocate(context, 1, sizeof *parser);
    if (!parser) {
        return false;
    }
    parser->reader = reader;
    parser->domain = domain_create(context, reader->domain ? reader->domain->definition : NULL);
    bool ok = parser->domain && line_reader_open(&parser->lines, context, path);
    if (ok) {
        learn_legend(parser);
    }
    while (ok && !parser->lines.at_end && !reader_is_full(reader)) {
        ok = read_line(&parser->lines) && take_line(parser);
    }
    ok = ok && end_level(parser) &&
         (parser->title_lines == 0 || reader_is_full(reader) || refuse_titles(parser));
    line_reader_close(&parser->lines);
    mlqd_domain_destroy(parser->domain);
    free(parser);
    return ok;
}
