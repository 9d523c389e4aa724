#include "cli/targets.h"

#include <stdio.h>
#include <string.h>

enum { RANGE_CAPACITY = 128 };

cli_option target_option(target_list *list, const char *help) {
    return (cli_option){"target", "NAME=VALUE", help, .list = &list->given, .yields = true};
}

cli_option tolerance_option(target_list *list) {
    list->tolerance = mlqd_target_at(NULL, 0).tolerance;
    return (cli_option){"tolerance", "X", "how near to a target's value is a hit",
                        .real = &list->tolerance, .yields = true};
}

bool parse_range(const char *given, double tolerance, mlqd_target *target) {
    char text[RANGE_CAPACITY];
    if (snprintf(text, sizeof text, "%s", given) >= RANGE_CAPACITY) {
        return false;
    }
    char *dots = strstr(text, "..");
    target->tolerance = dots ? 0 : tolerance;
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
        if (!equals || !parse_range(equals + 1, list->tolerance, &list->targets[i])) {
            return cli_fail(cli, EXIT_USAGE,
                            "--target needs NAME=VALUE or NAME=LOW..HIGH, not '%s'", text);
        }
        snprintf(list->names[i], FEATURE_NAME_CAPACITY, "%.*s", (int)(equals - text), text);
        list->targets[i].feature = list->names[i];
    }
    return list->given.count > 0 || list->tolerance == mlqd_target_at(NULL, 0).tolerance ||
           cli_fail(cli, EXIT_USAGE, "--tolerance needs --target");
}
