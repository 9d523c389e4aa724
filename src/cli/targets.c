#include "cli/targets.h"

#include <stdio.h>
#include <string.h>

enum { RANGE_CAPACITY = 128 };

cli_option target_option(target_list *list, const char *help) {
    return (cli_option){"target", "NAME=VALUE", help, .list = &list->given, .in_full = true};
}

// One end of a range may be left out.
static bool parse_range(const char *given, mlqd_target *target) {
    char text[RANGE_CAPACITY];
    if (snprintf(text, sizeof text, "%s", given) >= RANGE_CAPACITY) {
        return false;
    }
    char *dots = strstr(text, "..");
    if (!dots) {
        return parse_real(text, &target->low) && parse_real(text, &target->high);
    }
    *dots = '\0';
    const char *high = dots + 2;
    target->low = 0;
    target->high = 1;
    return (*text || *high) && (!*text || parse_real(text, &target->low)) &&
           (!*high || parse_real(high, &target->high));
}

bool parse_targets(cli *cli, target_list *list) {
    for (int i = 0; i < list->given.count; i++) {
        const char *text = list->given.items[i];
        const char *equals = strchr(text, '=');
        if (!equals || !parse_range(equals + 1, &list->targets[i])) {
            return cli_fail(cli, EXIT_USAGE,
                            "--target needs NAME=VALUE or NAME=LOW..HIGH, not '%s'", text);
        }
        snprintf(list->names[i], FEATURE_NAME_CAPACITY, "%.*s", (int)(equals - text), text);
        list->targets[i].feature = list->names[i];
    }
    return true;
}
