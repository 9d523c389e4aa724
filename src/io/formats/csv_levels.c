// Levels as a spreadsheet saves them: a tile's number or glyph in each cell, and an empty row or a
// title between levels.
#include "io/formats/printed_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/path.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TITLE_LINES = 3, NUMBER_CAPACITY = 32, FEWEST_HEADINGS = 4 };

typedef struct cell {
    int column;
    int length; // This counts characters, without surrounding blanks and quotes.
    bool is_number;
    int value; // Its number, or else its first character.
} cell;

typedef struct csv_parser {
    grid_source source;
    line_reader lines;
    uint32_t separator;
    cell cells[MAX_LINE_LENGTH + 1];
    int cell_count; // Empty cells at the end of the line are not counted.
    bool has_index; // Each row starts with its own number, as pandas writes it.
    int title_lines;
    size_t first_title;
} csv_parser;

// Sets *value if the characters are a whole number in any notation, since NumPy writes 1 as
// 1.000000000000000000e+00. Otherwise it returns false and leaves *value alone.
static bool parse_whole(const uint32_t *characters, int length, int *value) {
    char text[NUMBER_CAPACITY] = "";
    for (int i = 0; i < length && length < NUMBER_CAPACITY; i++) {
        text[i] = (char)(could_be_glyph(characters[i]) ? characters[i] : '?');
    }
    json_t *parsed =
        text[strspn(text, "0123456789")] ? json_loads(text, JSON_DECODE_ANY, NULL) : NULL;
    double number = parsed ? json_number_value(parsed) : (double)strtoll(text, NULL, 10);
    bool is_whole =
        (parsed ? json_is_number(parsed) : *text && !text[strspn(text, "0123456789")]) &&
        fabs(number) < 1e9 && number == floor(number);
    *value = is_whole ? (int)number : *value;
    json_decref(parsed);
    return is_whole;
}

static cell trimmed_cell(const uint32_t *line, int first, int end) {
    for (; first < end && is_blank_character(line[first]); first++) {
    }
    for (; end > first && is_blank_character(line[end - 1]); end--) {
    }
    if (end - first >= 2 && line[first] == '"' && line[end - 1] == '"') {
        first++;
        end -= end - first == 3 && line[first] == '"' ? 2 : 1; // A doubled quote is one.
    }
    cell cell = {first + 1, max_int(0, end - first), .value = end > first ? (int)line[first] : 0};
    cell.is_number = parse_whole(line + first, cell.length, &cell.value);
    return cell;
}

static void split_cells(csv_parser *parser) {
    const uint32_t *line = parser->lines.characters;
    bool quoted = false;
    parser->cell_count = 0;
    for (int at = 0, first = 0, count = 0; at <= parser->lines.length; at++) {
        if (at == parser->lines.length || (line[at] == parser->separator && !quoted)) {
            parser->cells[count++] = trimmed_cell(line, first, at);
            parser->cell_count = parser->cells[count - 1].length > 0 ? count : parser->cell_count;
            first = at + 1;
        } else {
            quoted ^= line[at] == '"';
        }
    }
}

static int kind_of_cell(const legend *legend, const cell *cell) {
    return cell->is_number ? kind_of_id(legend, cell->value) : kind_of_glyph(legend, cell->value);
}

// Returns whether the line is the header that pandas writes: an empty cell, and then 0, 1, 2 and so
// on.
static bool heads_an_index(const csv_parser *parser) {
    bool counts = parser->cell_count > 1 && parser->cells[0].length == 0;
    for (int i = 1; counts && i < parser->cell_count; i++) {
        counts = parser->cells[i].is_number && parser->cells[i].value == i - 1;
    }
    return counts;
}

// A line is a title if at least half of its cells are words, or if it counts 0, 1, 2 or A, B, C and
// not all of those are tiles.
static bool is_title(const csv_parser *parser) {
    const cell *cells = parser->cells;
    const legend *legend = &parser->source.legend;
    int words = 0;
    int filled = 0;
    bool counts =
        parser->cell_count >= FEWEST_HEADINGS && (cells->value <= 1 || cells->value == 'A');
    bool has_stray = legend->census != NULL;
    for (int i = 0; i < parser->cell_count; i++) {
        words += cells[i].length > 1 && !cells[i].is_number;
        filled += cells[i].length > 0;
        counts &= cells[i].value == cells->value + i;
        has_stray = has_stray || kind_of_cell(legend, &cells[i]) == NOT_A_TILE;
    }
    return 2 * words >= filled || (counts && has_stray);
}

static bool take_cell(mlqd_context *context, const legend *legend, const cell *cell,
                      uint8_t *tile) {
    if (cell->is_number) {
        return tile_from_id(context, legend, cell->value, tile);
    }
    return cell->length == 1 ? tile_from_glyph(context, legend, cell->value, tile)
                             : FAIL_WITH(context, MLQD_BAD_INPUT,
                                         "this cell must hold one tile, as a number or a glyph");
}

static bool take_row(csv_parser *parser) {
    grid_source *source = &parser->source;
    const line_reader *lines = &parser->lines;
    parser->title_lines = 0;
    bool ok = grid_source_add_row(source, lines, parser->cell_count - parser->has_index);
    uint8_t *row = source->tiles + (size_t)(source->height - 1) * source->width;
    for (int i = 0; ok && i < source->width; i++) {
        const cell *cell = &parser->cells[parser->has_index + i];
        ok = take_cell(lines->context, &source->legend, cell, &row[i]) ||
             FAIL_AT(lines->context, "%s:%zu:%d", lines->path, lines->number, cell->column);
    }
    return ok;
}

// A title that is as wide as the level above it is more likely a row with slips in it.
static bool take_line(csv_parser *parser) {
    split_cells(parser);
    bool may_be_title = parser->cell_count > 0 && parser->title_lines < MAX_TITLE_LINES &&
                        (parser->source.height == 0 || parser->cell_count < parser->source.width);
    if (may_be_title && (heads_an_index(parser) || is_title(parser))) {
        parser->has_index = heads_an_index(parser);
        parser->first_title =
            parser->title_lines++ == 0 ? parser->lines.number : parser->first_title;
    } else if (parser->cell_count > 0) {
        return take_row(parser);
    }
    return grid_source_end_rows(&parser->source, &parser->lines);
}

static bool end_file(csv_parser *parser) {
    return grid_source_end_rows(&parser->source, &parser->lines) &&
           (parser->title_lines == 0 || reader_is_full(parser->source.reader) ||
            FAIL_WITH(parser->lines.context, MLQD_BAD_INPUT,
                      "%s:%zu: this is neither a row of tiles nor the title of a level below it",
                      parser->lines.path, parser->first_title));
}

// Sets `separator` to whichever of comma, semicolon and tab occurs most in one of the first lines,
// or leaves it 0 if none does. It then reopens the file at its start.
static bool find_separator(csv_parser *parser) {
    line_reader *lines = &parser->lines;
    int most = 0;
    while (!lines->at_end && lines->number < 4 * (size_t)MAX_TITLE_LINES) {
        if (!read_line(lines)) {
            return false;
        }
        for (const char *choice = ",;\t"; *choice; choice++) {
            int count = 0;
            for (int i = 0; i + 1 < lines->length; i++) {
                count +=
                    lines->characters[i] == (uint32_t)*choice && lines->characters[i + 1] != '\t';
            }
            parser->separator = count > most ? (uint32_t)*choice : parser->separator;
            most = max_int(most, count);
        }
    }
    line_reader_close(lines);
    return line_reader_open(lines, lines->context, lines->path);
}

static bool read_csv(level_reader *reader, const char *path) {
    csv_parser *parser = allocate(reader->context, 1, sizeof *parser);
    if (!parser) {
        return false;
    }
    bool ok = grid_source_open(&parser->source, reader, NULL) &&
              line_reader_open(&parser->lines, reader->context, path) && find_separator(parser);
    while (ok && parser->separator && !parser->lines.at_end && !reader_is_full(reader)) {
        ok = read_line(&parser->lines) && take_line(parser);
    }
    ok = ok && (parser->separator ? end_file(parser) : text_format.read(reader, path));
    line_reader_close(&parser->lines);
    grid_source_close(&parser->source);
    free(parser);
    return ok;
}

// Prints tiles as numbers, because a spreadsheet would take some glyphs for the start of a formula.
static bool print_level(printed_file *file, const mlqd_domain *domain, const uint8_t *level) {
    fputs(file->printed > 0 ? "\n" : "", file->stream);
    // A single column has a separator too, or it would be read as plain text.
    const char *between = has_extension(file->setup.path, ".tsv") ? "\t" : ",";
    const char *row_end = domain->width > 1 ? "\n" : *between == ',' ? ",,\n" : "\t \n";
    print_ids(file->stream, domain, level, 0, between, row_end);
    fputs(row_end, file->stream);
    return true;
}

static const print_style style = {.level = print_level};
const level_format csv_format = {{".csv", ".tsv"}, read_csv, &style};
