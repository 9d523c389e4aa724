// Levels as text: a row on each line, and a blank line or a title between levels. People write
// these files by hand, so the reader has to tell a title from a row with a typing slip in it. It
// skips titles, and reports a slip with its line and column.
#include "io/formats/printed_file.h"

#include <string.h>

// More titles in a row than this are likelier to be a level in some other legend.
enum { MAX_TITLE_LINES = 3 };
// A line as short as "# 12" is a title, although its characters are all tiles.
enum { MAX_NUMBER_TITLE = 4 };

typedef struct text_parser {
    grid_source source;
    line_reader lines;
    bool may_be_number; // The level's only row so far could also be a title such as "12".
    int title_lines;
    // This is the width of a title that is spaced like a row. If the next row is as wide, the title
    // was a bad row.
    int suspect_width;
    char title_complaint[MESSAGE_CAPACITY]; // This says why the first title line was not a row.
} text_parser;

static void complain_of_character(text_parser *parser, int column) {
    mlqd_context unheard = *parser->lines.context;
    tile_from_glyph(&unheard, &parser->source.legend, parser->lines.characters[column],
                    &(uint8_t){0});
    locate_error(&unheard, "%s:%zu:%d", parser->lines.path, parser->lines.number, column + 1);
    memcpy(parser->title_complaint, unheard.message, MESSAGE_CAPACITY);
}

static bool end_level(text_parser *parser) {
    parser->source.height *= !parser->may_be_number;
    parser->may_be_number = false;
    return grid_source_end_rows(&parser->source, &parser->lines);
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
    uint8_t *row = parser->source.tiles + (size_t)parser->source.height * parser->source.width;
    line_summary line = {0};
    for (int column = 0; column < parser->lines.length; column++) {
        uint32_t character = parser->lines.characters[column];
        line.words += !is_separator(character) &&
                      (column == 0 || is_separator(parser->lines.characters[column - 1]));
        line.has_digit |= character >= '0' && character <= '9';
        int kind = kind_of_glyph(&parser->source.legend, character);
        if (kind != NOT_A_TILE) {
            row[line.tiles++] = (uint8_t)kind;
            line.has_glyph |= kind == MLQD_ANY_TILE ||
                              character == (uint32_t)parser->source.domain->tile_kinds[kind].glyph;
        } else if (!is_separator(character) && line.strays++ == 0) {
            line.first_stray = column;
        }
    }
    return line;
}

static bool refuse_titles(const text_parser *parser) {
    return FAIL_WITH(parser->lines.context, MLQD_BAD_INPUT, "%s", parser->title_complaint);
}

static bool take_row(text_parser *parser, int width, bool may_be_number) {
    grid_source *source = &parser->source;
    if (parser->title_lines > 0 && parser->suspect_width == width) {
        return refuse_titles(parser);
    }
    if (parser->may_be_number && width != source->width) {
        memmove(source->tiles, source->tiles + source->width, width);
        source->height = 0;
    }
    parser->may_be_number = may_be_number && source->height == 0 && source->domain->height > 1;
    parser->title_lines = parser->suspect_width = 0;
    return grid_source_add_row(source, &parser->lines, width);
}

static bool take_line(text_parser *parser) {
    const grid_source *source = &parser->source;
    line_summary line = scan_line(parser);
    int width = line.tiles + line.strays;
    bool is_square = source->domain->is_square;
    bool mid_level = source->height > 0 && (is_square ? source->height < source->width
                                                      : width == source->width && line.words == 1);
    bool is_number = line.has_digit && width <= MAX_NUMBER_TITLE;
    // A title is mostly other characters; a row with a slip in it is mostly tiles.
    bool is_title = !mid_level && ((line.strays >= 2 && 2 * line.strays >= line.tiles) ||
                                   (is_number && (is_square || line.strays > 0)));
    if (!is_title && line.strays == 0) {
        return width > 0 ? take_row(parser, width, is_number) : end_level(parser);
    }
    if (line.strays > 0 && (!is_title || parser->title_lines == 0)) {
        complain_of_character(parser, line.first_stray);
    } else if (parser->title_lines == 0) {
        snprintf(parser->title_complaint, MESSAGE_CAPACITY,
                 "%s:%zu: this is neither a row nor a level's title", parser->lines.path,
                 parser->lines.number);
    }
    if (!is_title || ++parser->title_lines > MAX_TITLE_LINES) {
        return refuse_titles(parser);
    }
    if ((line.has_glyph || !is_square) && (line.words == 1 || line.words == width)) {
        parser->suspect_width = width;
    }
    return end_level(parser);
}

typedef struct line_shape {
    int glyphs;
    int words;
    int span; // The columns from the first glyph to the last.
} line_shape;

static line_shape shape_of_line(const line_reader *lines) {
    line_shape shape = {0};
    for (int i = 0, first = 0; i < lines->length; i++) {
        if (!is_blank_character(lines->characters[i])) {
            first = shape.glyphs++ == 0 ? i : first;
            shape.words += i == 0 || is_blank_character(lines->characters[i - 1]);
            shape.span = i + 1 - first;
        }
    }
    return shape;
}

// Returns whether the spaces in a line are irregular, which suggests that they stand for tiles. A
// regular line has no spaces between its tiles, or one between each two.
static bool has_odd_spaces(line_shape shape) {
    bool has_commas = 2 * shape.words == shape.glyphs + 1;
    return shape.words > 1 && (shape.span != shape.glyphs + shape.words - 1 ||
                               (shape.words < shape.glyphs && !has_commas));
}

// A comma or semicolon is a tile too, unless it stands between all the others.
static void count_glyphs(const legend *legend, const line_reader *line) {
    bool separated = true;
    for (int i = 0, seen = 0; i < line->length; i++) {
        uint32_t character = line->characters[i];
        separated &= is_blank_character(character) || is_separator(character) == seen++ % 2;
    }
    for (int i = 0; i < line->length; i++) {
        if (!separated || !is_separator(line->characters[i])) {
            kind_of_glyph(legend, line->characters[i]);
        }
    }
}

// With no legend to tell a row from a title, a row is a line shaped like the one above or below it.
static bool take_census(text_parser *parser) {
    line_reader above = {0};
    bool above_is_counted = false;
    while (!parser->lines.at_end) {
        if (!read_line(&parser->lines)) {
            return false;
        }
        line_shape shape = shape_of_line(&parser->lines);
        line_shape before = shape_of_line(&above);
        bool is_row = shape.glyphs > 0 && shape.glyphs == before.glyphs &&
                      shape.words == before.words &&
                      (shape.words == 1 || 2 * shape.words >= shape.glyphs);
        if (is_row && !above_is_counted) {
            count_glyphs(&parser->source.legend, &above);
        }
        if (is_row) {
            count_glyphs(&parser->source.legend, &parser->lines);
        }
        char *spaced_row = parser->source.reader->census->spaced_row;
        if (!*spaced_row && shape.span == before.span && has_odd_spaces(shape)) {
            snprintf(spaced_row, sizeof parser->source.reader->census->spaced_row, "%s:%zu",
                     parser->lines.path, parser->lines.number);
        }
        above_is_counted = is_row;
        above.length = parser->lines.length;
        memcpy(above.characters, parser->lines.characters, above.length * sizeof *above.characters);
    }
    return true;
}

static bool take_levels(text_parser *parser) {
    const level_reader *reader = parser->source.reader;
    bool ok = true;
    while (ok && !parser->lines.at_end && !reader_is_full(reader)) {
        ok = read_line(&parser->lines) && take_line(parser);
    }
    return ok && end_level(parser) &&
           (parser->title_lines == 0 || reader_is_full(reader) || refuse_titles(parser));
}

static bool read_text(level_reader *reader, const char *path) {
    text_parser parser = {0};
    bool ok = grid_source_open(&parser.source, reader, NULL) &&
              line_reader_open(&parser.lines, reader->context, path) &&
              (reader->census ? take_census : take_levels)(&parser);
    line_reader_close(&parser.lines);
    grid_source_close(&parser.source);
    return ok;
}

static bool print_level(printed_file *file, const mlqd_domain *domain, const uint8_t *level) {
    size_t length = grid_text_length(domain);
    grid_write_text(domain, level, file->text, length);
    fputs(file->printed > 0 ? "\n" : "", file->stream);
    fwrite(file->text, 1, length, file->stream);
    return true;
}

static const print_style style = {.level = print_level};
const level_format text_format = {{".txt"}, read_text, &style};
