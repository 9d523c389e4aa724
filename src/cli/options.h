// Parsing and help, both from one table of options for each command.
#pragma once

#include "cli/cli.h"

enum { MAX_REPEATS = MLQD_MAX_FEATURES };

/// The values of an option that may be repeated.
typedef struct text_list {
    const char *items[MAX_REPEATS];
    int count;
} text_list;

/// One of the pointers says where the value goes, and holds its default.
typedef struct cli_option {
    const char *name;
    const char *placeholder; ///< For a choice, the words joined by '|'.
    const char *help;
    bool *flag;
    int *integer;
    uint64_t *count;
    double *real;
    const char **text;
    int *choice; ///< The index of the word.
    text_list *list;
    char letter;
    bool yields; ///< An abbreviation that also fits an older option still means that option.
} cli_option;

/// Parses the command line. Each table ends with a zeroed entry, and the list of tables with NULL.
/// It returns false after an error or --help, and may be called again once the defaults have
/// changed.
bool parse_option_tables(cli *cli, const cli_option *const *tables);
bool parse_options(cli *cli, const cli_option *options);

/// Parses the value of an option such as --size, unless the text is NULL.
bool parse_size(cli *cli, const char *option, const char *text, int *width, int *height);

/// Makes cli->domain, unless it is made already or no option asks for one.
bool open_domain(cli *cli);

bool parse_real(const char *text, double *value);

/// Parses one option's value.
bool store_option(cli *cli, const cli_option *option, const char *text);

/// Returns the seed and the options that are numbers or choices, by name.
json_t *options_as_json(cli *cli, const cli_option *const *tables);
/// Sets the options that such an object has. An error names the path.
bool options_from_json(cli *cli, const cli_option *const *tables, const json_t *object,
                       const char *path);
